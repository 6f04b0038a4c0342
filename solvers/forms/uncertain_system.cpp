#include "solvers/forms/uncertain_system.hpp"

#include <algorithm>

#include "solvers/forms/characteristic_function.hpp"

namespace rightmost::detail {
namespace {

Matrix& matrix_of(DelaySystem::Tap& tap, bool derivative) {
  if (derivative && tap.rate.size() == 0) tap.rate.setZero(tap.state.rows(), tap.state.cols());
  return derivative ? tap.rate : tap.state;
}

template <class Change>
void change_all(UncertainSystem& system, Change change) {
  for (auto* taps : {&system.centre.taps, &system.errors}) {
    for (DelaySystem::Tap& tap : *taps) {
      change(tap.state);
      if (tap.rate.size() > 0) change(tap.rate);
    }
  }
  for (auto& variation : system.variations) change(variation.matrix);
}

}  // namespace

UncertainSystem::UncertainSystem(DelaySystem exact) : centre(std::move(exact)) {
  for (const auto& [delay, state, rate] : centre.taps)
    errors.push_back({0, Matrix::Zero(size(), size()), Matrix::Zero(rate.rows(), rate.cols())});
}

UncertainSystem::UncertainSystem(const WrittenModel& model, const Coefficients& coefficients,
                                 const std::vector<bool>& varying)
    : UncertainSystem(DelaySystem(model.size)) {
  const Matrix zero = Matrix::Zero(model.size, model.size);
  std::vector<std::size_t> tap_of_delay;
  for (const Ball delay : coefficients.delays) {
    tap_of_delay.push_back(delay.is_zero() ? 0 : errors.size());
    if (delay.is_zero()) continue;
    centre.taps.push_back({delay.mid, zero, {}});
    errors.push_back({delay.radius, zero, {}});
  }
  std::vector<int> shape_of_variation;
  const auto variation_for = [&](int shape, std::size_t tap, bool derivative) -> Matrix& {
    for (std::size_t i = 0; i < variations.size(); ++i) {
      if (shape_of_variation[i] == shape && variations[i].tap == tap &&
          variations[i].derivative == derivative)
        return variations[i].matrix;
    }
    shape_of_variation.push_back(shape);
    variations.push_back({zero, coefficients.shapes[shape].radius, tap, derivative});
    return variations.back().matrix;
  };

  for (const WrittenModel::Term& term : model.terms) {
    const std::size_t tap = tap_of_delay[term.delay];
    const Ball shape = coefficients.shapes[term.shape];
    if (shape.is_zero()) continue;
    Matrix& mids = matrix_of(centre.taps[tap], term.derivative);
    Matrix& radii = matrix_of(errors[tap], term.derivative);
    Matrix* variation = !varying.empty() && varying[term.shape]
                            ? &variation_for(term.shape, tap, term.derivative)
                            : nullptr;
    for (const auto& [row, column, value] : term.matrix.entries) {
      const Ball entry = term.scaled(value);
      Ball sum{mids(row, column), radii(row, column)};
      if (sum.is_zero() && term.shape == 0) {
        sum = entry;
      } else {
        sum.add_product(entry, {shape.mid, variation != nullptr ? 0 : shape.radius});
      }
      if (variation != nullptr) {
        const double part = (*variation)(row, column) += entry.mid;
        sum.radius += shape.radius * (entry.radius + kEpsilon * std::abs(part));
      }
      mids(row, column) = sum.mid;
      radii(row, column) = sum.radius * kRoundUp;
    }
  }
}

double UncertainSystem::weight_bound(std::size_t tap, double real) const {
  return exponential_bound({centre.taps[tap].delay, errors[tap].delay}, real);
}

bool UncertainSystem::is_explicit() const {
  const auto has_rate = [](const DelaySystem::Tap& tap) { return tap.rate.size() > 0; };
  return (-centre.taps[0].rate).isIdentity(0) && errors[0].rate.isZero(0) &&
         std::none_of(centre.taps.begin() + 1, centre.taps.end(), has_rate) &&
         std::ranges::none_of(variations, &Variation::derivative);
}

Matrix UncertainSystem::deviation(std::size_t tap, bool derivative) const {
  Matrix result = derivative ? errors[tap].rate : errors[tap].state;
  if (result.size() == 0) return Matrix::Zero(size(), size());
  for (const Variation& variation : variations) {
    if (variation.tap == tap && variation.derivative == derivative)
      result += variation.size * variation.matrix.cwiseAbs();
  }
  return result;
}

void UncertainSystem::transpose() {
  change_all(*this, [](Matrix& matrix) { matrix.transposeInPlace(); });
}

void UncertainSystem::scale(const Vector& rows, const Vector& columns) {
  const Matrix factors = rows * columns.transpose();
  // Powers of 2 change no digit, unless an entry leaves the range of double.
  bool exact = factors.allFinite();
  change_all(*this, [&](const Matrix& matrix) {
    exact = exact && (matrix.array() * factors.array() / factors.array() == matrix.array()).all();
  });
  if (exact) change_all(*this, [&](Matrix& matrix) { matrix.array() *= factors.array(); });
}

}  // namespace rightmost::detail
