#include "solvers/forms/band_form.hpp"

#include <algorithm>

#include "solvers/forms/change_bound.hpp"

namespace rightmost::detail {
namespace {

/// The geometric mean of the largest sums of a row and of a column.
double two_norm_bound(const SparseMatrix& matrix) {
  std::vector<double> rows(matrix.size, 0.0);
  std::vector<double> columns(matrix.size, 0.0);
  for (const auto& [row, column, value] : matrix.entries) {
    rows[row] += std::abs(value);
    columns[column] += std::abs(value);
  }
  return std::sqrt(*std::max_element(rows.begin(), rows.end()) *
                   *std::max_element(columns.begin(), columns.end()));
}

SparseMatrix skew_part(const SparseMatrix& matrix) {
  SparseMatrix skew{matrix.size, {}};
  skew.add(0.5, matrix);
  skew.add(-0.5, matrix.transposed());
  skew.compress();
  return skew;
}

/// The squared Frobenius norm of a compressed `matrix` times X, from X X^H.
double squared_norm_of_product(const SparseMatrix& matrix, const BandMatrix& gram) {
  double square = 0;
  for (auto first = matrix.entries.begin(); first != matrix.entries.end(); ++first) {
    double sum = first->value * gram(first->column, first->column).real();
    for (auto next = first + 1; next != matrix.entries.end() && next->row == first->row; ++next)
      sum += 2 * next->value * gram(first->column, next->column).real();
    square += first->value * sum;
  }
  return square;
}

double sum_of_parts(Complex z) { return std::abs(z.real()) + std::abs(z.imag()); }

}  // namespace

void BandForm::reset(const Model& model, const BandOrder& order, const TermValues& values) {
  size_ = model.size;
  width_ = order.width;
  taps_.clear();
  for (std::size_t i = 0; i < model.terms.size(); ++i) {
    if (model.terms[i].derivative || values.coefficients[i] == 0) continue;
    auto tap = std::find_if(taps_.begin(), taps_.end(),
                            [&](const Tap& old) { return old.delay == values.delays[i]; });
    if (tap == taps_.end()) tap = taps_.insert(tap, {values.delays[i], {size_, {}}});
    for (const auto& [row, column, value] : model.terms[i].matrix.entries) {
      tap->matrix.entries.push_back(
          {order.place[row], order.place[column], values.coefficients[i] * value});
    }
  }
  longest_delay_ = 0;
  double norm = 0;
  for (Tap& tap : taps_) {
    tap.matrix.compress();
    tap.norm = two_norm_bound(tap.matrix);
    norm += tap.norm;
    if (tap.delay == 0) tap.norm = two_norm_bound(skew_part(tap.matrix));
    longest_delay_ = std::max(longest_delay_, tap.delay);
  }
  scale_ = std::min(norm > 0 ? norm : 1, 1 / longest_delay_);
}

void BandForm::evaluate(Complex s) {
  matrix_.reset(size_, width_);
  for (Index i = 0; i < size_; ++i) matrix_(i, i) = s;
  for (const Tap& tap : taps_) {
    const Complex weight = std::exp(-s * tap.delay);
    for (const auto& [row, column, value] : tap.matrix.entries)
      matrix_(row, column) -= value * weight;
  }
}

Probe BandForm::probe_from_inverse(Complex s) {
  const double radius = modulus(s) + 1e-10 * scale_;
  Complex slope = 0;
  double sensitivity = 0;
  for (Index i = 0; i < size_; ++i) {
    slope += inverse_(i, i);
    sensitivity += radius * sum_of_parts(inverse_(i, i));
  }
  for (Tap& tap : taps_) {
    tap.trace = 0;
    double size = 0;
    for (const auto& [row, column, value] : tap.matrix.entries) {
      tap.trace += value * inverse_(row, column);
      size += std::abs(value) * sum_of_parts(inverse_(row, column));
    }
    const Complex weight = std::exp(-s * tap.delay);
    slope += weight * tap.delay * tap.trace;
    sensitivity += modulus(weight) * size * (1 + radius * tap.delay);
  }
  return {divide(1, slope), 1 / sensitivity, kRoundingLevel * sensitivity / modulus(slope)};
}

Probe BandForm::probe(Complex s) {
  evaluate(s);
  invert_in_band(matrix_, inverse_);
  return probe_from_inverse(s);
}

std::optional<LineTop> BandForm::open_line(double real) {
  // A longer line, as for waves or a stiff delayed term, would take minutes.
  constexpr double kLongestLine = 1000;
  line_ = real;
  double height = 1e-3 * scale_;
  for (const Tap& tap : taps_) height += 1.01 * tap.norm * std::exp(-real * tap.delay);
  if (!(height <= kLongestLine * scale_)) return std::nullopt;
  evaluate({real, height});
  return LineTop{height, angle_of_pivots(matrix_)};
}

LineSample BandForm::sample(double height, double limit) {
  // The relative error allowed for in X X^H, which a product with a matrix can cancel down to.
  constexpr double kGramError = 1e-6;
  const Complex s(line_, height);
  LineSample result;
  evaluate(s);
  gram_ = matrix_;
  result.angle = invert_in_band(gram_, inverse_);
  const Probe here = probe_from_inverse(s);
  result.step = here.step;
  if (!(kRoundingLevel < kTrustedNoise * here.residual)) return result;

  gram_of_inverse(matrix_, gram_);
  double square = 0;
  for (Index i = 0; i < size_; ++i) square += gram_(i, i).real();
  ChangeBound bound;
  bound.norm_slope = std::sqrt(square);
  result.rate = divide(1, here.step).real();
  for (const Tap& tap : taps_) {
    if (tap.delay == 0) continue;
    const double weight = std::exp(-line_ * tap.delay);
    const double norm = std::sqrt(squared_norm_of_product(tap.matrix, gram_) +
                                  kGramError * square * tap.norm * tap.norm);
    bound.delayed.push_back({tap.delay, weight * norm, 0});
    bound.trace_curvature += weight * modulus(tap.trace) * tap.delay * tap.delay / 2;
  }
  result.ahead = result.behind = bound.reach(limit);
  return result;
}

}  // namespace rightmost::detail
