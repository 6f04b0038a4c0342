#include "models/formulas/rest_equations.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <utility>

#include "models/formulas/algebra.hpp"
#include "models/formulas/linearization.hpp"
#include "models/interval_functions.hpp"

namespace rightmost::detail {
namespace {

Interval exactly(double x) { return {x, x}; }
double magnitude(Interval x) { return std::max(-x.low, x.high); }

/// Whether a fractional power keeps away from negative bases. Every other function that ends or
/// jumps in the box shows it by a derivative without an enclosure.
bool is_defined_throughout(const Expression& expression, std::span<const Interval> box) {
  bool defined = true;
  (void)expression.fold_written<Interval>(
      [box](const Expression::Instruction& step) { return range_of(Expression::leaf(step), box); },
      [&](Expression::Op op, Interval x, Interval y) {
        const bool whole = y.is_point() && y.low == std::floor(y.low);
        if (op == Expression::Op::power && !whole && !(x.low >= 0)) defined = false;
        return range_of(op, x, y);
      });
  return defined;
}

}  // namespace

RestEquations::RestEquations(std::vector<Expression> residuals, int first_unknown)
    : residuals_(std::move(residuals)), first_unknown_(first_unknown) {
  const auto unknown = [first_unknown](int index) -> std::optional<Linearized> {
    if (index < first_unknown) return std::nullopt;
    return Linearized{Expression::parameter(index), {{index - first_unknown, Expression(1)}}};
  };
  for (int row = 0; row < size(); ++row) {
    for (auto& [column, slope] : linearize(residuals_[row], unknown).slopes)
      jacobian_.push_back({row, column, std::move(slope)});
  }
}

bool RestEquations::hold_exactly_at(const std::vector<Expression>& x) const {
  const auto value = [&](int index) -> std::optional<Linearized> {
    if (index < first_unknown_) return std::nullopt;
    return Linearized{x[index - first_unknown_], {{0, Expression(1)}}};
  };
  return std::ranges::all_of(residuals_, [&](const Expression& residual) {
    return is_exactly(linearize(residual, value).value, 0);
  });
}

void RestEquations::evaluate(std::span<const double> point, Vector& residual) const {
  residual.resize(size());
  for (int row = 0; row < size(); ++row) residual[row] = residuals_[row](point);
}

void RestEquations::differentiate(std::span<const double> point, Matrix& jacobian) const {
  jacobian.setZero(size(), size());
  for (const auto& [row, column, value] : jacobian_) jacobian(row, column) = value(point);
}

Vector RestEquations::sensitivity(std::span<const double> point, int parameter) const {
  Vector change(size());
  for (int row = 0; row < size(); ++row)
    change[row] = -residuals_[row].derivative(point, parameter);
  if (change.isZero(0)) return change;
  Matrix jacobian;
  differentiate(point, jacobian);
  return jacobian.partialPivLu().solve(change);
}

std::optional<std::vector<Interval>> RestEquations::enclose(std::span<const double> point,
                                                            std::span<const Interval> box) const {
  // Each round widens the trial box by this much beyond what the last one needed.
  constexpr double kInflation = 1.25;
  constexpr int kMostRounds = 8;
  const int n = size();
  const std::span<const double> centre = point.subspan(first_unknown_);
  std::vector<Interval> ranges(box.begin(), box.end());
  ranges.resize(point.size());
  const std::span<Interval> trial = std::span(ranges).subspan(first_unknown_);
  std::ranges::transform(centre, trial.begin(), exactly);
  std::vector<Interval> residual;
  for (const Expression& expression : residuals_) residual.push_back(range_of(expression, ranges));
  if (std::ranges::all_of(residual, &Interval::is_zero))
    return std::vector(trial.begin(), trial.end());

  Matrix jacobian;
  differentiate(point, jacobian);
  const Matrix inverse = jacobian.partialPivLu().solve(Matrix::Identity(n, n));
  if (!inverse.allFinite()) return std::nullopt;
  std::vector<Interval> newton(n);
  for (int i = 0; i < n; ++i) {
    for (int k = 0; k < n; ++k) newton[i] = newton[i] + exactly(-inverse(i, k)) * residual[k];
  }
  std::vector<Interval> image = newton;
  std::vector<Interval> offsets(n);
  std::vector<Interval> contraction(static_cast<std::size_t>(n) * n);
  for (int round = 0; round < kMostRounds; ++round) {
    for (int j = 0; j < n; ++j) {
      const double radius = kInflation * magnitude(image[j]) + kInflation * kUnderflow;
      if (!std::isfinite(radius)) return std::nullopt;
      offsets[j] = {-radius, radius};
      trial[j] = exactly(centre[j]) + offsets[j];
    }
    std::ranges::fill(contraction, Interval());
    for (int i = 0; i < n; ++i) contraction[i * n + i] = {1, 1};
    for (const auto& [row, column, value] : jacobian_) {
      const Interval slope = range_of(value, ranges);
      for (int i = 0; i < n; ++i)
        contraction[i * n + column] =
            contraction[i * n + column] + exactly(-inverse(i, row)) * slope;
    }
    bool inside = true;
    for (int i = 0; i < n; ++i) {
      image[i] = newton[i];
      for (int j = 0; j < n; ++j) image[i] = image[i] + contraction[i * n + j] * offsets[j];
      inside = inside && image[i].low > offsets[i].low && image[i].high < offsets[i].high;
    }
    if (!inside) continue;
    if (!std::ranges::all_of(residuals_,
                             [&](const auto& f) { return is_defined_throughout(f, ranges); }))
      return std::nullopt;
    for (int i = 0; i < n; ++i) image[i] = exactly(centre[i]) + image[i];
    return image;
  }
  return std::nullopt;
}

}  // namespace rightmost::detail
