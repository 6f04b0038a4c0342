#include "solvers/large/large_model.hpp"

#include <algorithm>

#include "models/balancing.hpp"
#include "solvers/large/like_units.hpp"

namespace rightmost::detail {
namespace {

/// A decimal that rounds to a double is within half the spacing of the doubles.
Ball ball_as_written(double value) {
  if (as_written(value).is_point()) return {value, 0};
  return {value, kEpsilon / 2 * std::abs(value) + kUnderflow};
}

bool is_exactly_symmetric(const WrittenModel::Term& term) {
  SparseMatrix matrix = term.matrix;
  SparseMatrix mirrored = matrix.transposed();
  matrix.compress();
  mirrored.compress();
  return term.matrix_error == 0 && matrix == mirrored;
}

/// The similarity with the diagonal exp(logs), whose entries may be beyond the range of double.
void scale_drift_away(std::span<const double> logs, BallMatrix& matrix) {
  for (auto& [row, column, value] : matrix.entries) {
    if (row == column) continue;
    const double exponent = logs[column] - logs[row];
    const double factor = std::exp(exponent);
    value =
        ball_product(value, {factor, (5 + std::abs(exponent)) * kEpsilon * factor + kUnderflow});
  }
}

/// A drift too weak to harm the eigenvalues still loosens the bounds. Empty unless the scaling
/// makes the matrix symmetric.
std::vector<double> logs_of_mild_drift(const SparseMatrix& frozen) {
  // The other terms grow by at most the exponential of this.
  constexpr double kWidestSpread = 7;
  constexpr double kSymmetricUpTo = 1e-10;
  std::vector<double> logs = symmetrizing_logs(frozen);
  if (logs.empty()) return logs;
  const double spread = std::ranges::max(logs) - std::ranges::min(logs);
  if (spread > kWidestSpread || spread < kSymmetricUpTo) return {};
  BallMatrix scaled{frozen.size, {}};
  for (const auto& [row, column, value] : frozen.entries)
    scaled.entries.push_back({row, column, {value, 0}});
  scale_drift_away(logs, scaled);
  if (scaled.skew_part().norm_bound() > kSymmetricUpTo * scaled.norm_bound()) logs.clear();
  return logs;
}

}  // namespace

LargeModel::LargeModel(const Model& model, const WrittenModel& written,
                       const ParameterSet& parameters) {
  const std::vector<double> values = parameters.values_at(parameters.centre());
  ParameterBox box;
  box_at(values, box);
  if (!centre.evaluate(written, box)) return;
  if (!range.evaluate(written, box_of(parameters))) range = centre;
  const auto fixed = parameters.fixed();
  const bool diagonal_mass = std::ranges::all_of(model.terms, [](const Term& term) {
    return !term.derivative || std::ranges::all_of(term.matrix.entries, [](const auto& entry) {
      return entry.row == entry.column;
    });
  });
  std::vector<double> logs = balancing_logs(model, values);
  if (logs.empty() && diagonal_mass)
    logs = logs_of_mild_drift(characteristic_matrix(model, values, 0));

  has_symmetric_mass = diagonal_mass || logs.empty();
  for (const WrittenModel::Term& source : written.terms) {
    const bool folds = std::ranges::all_of(written.shapes[source.shape].written().parameters(),
                                           [&](int used) { return fixed[used].has_value(); });
    const int shape = folds ? 0 : source.shape;
    const Ball scale =
        folds ? ball_product(source.scale_ball, centre.shapes[source.shape]) : source.scale_ball;
    auto term = std::ranges::find_if(terms, [&](const BallTerm& old) {
      return old.shape == shape && old.delay == source.delay && old.derivative == source.derivative;
    });
    if (term == terms.end())
      term = terms.insert(term, {{model.size, {}}, shape, source.delay, source.derivative});
    for (const auto& [row, column, value] : source.matrix.entries) {
      Ball entry = ball_as_written(value);
      entry.radius += source.matrix_error * std::abs(value);
      term->matrix.entries.push_back({row, column, ball_product(scale, entry)});
    }
    if (source.derivative && !(folds && source.delay == 0 && is_exactly_symmetric(source)))
      has_symmetric_mass = false;
  }
  for (BallTerm& term : terms) {
    term.matrix.compress();
    if (!logs.empty()) scale_drift_away(logs, term.matrix);
  }
  std::erase_if(terms, [](const BallTerm& term) { return term.matrix.entries.empty(); });
  if (has_symmetric_mass && is_usable()) bring_to_like_units(terms, centre);
}

BallMatrix LargeModel::mass() const { return mass_of(terms, centre); }

BallMatrix LargeModel::undelayed() const {
  BallMatrix state{size(), {}};
  for (const BallTerm& term : terms) {
    if (!term.derivative && term.delay == 0)
      state.add({centre.shapes[term.shape].mid, 0}, term.matrix);
  }
  state.compress();
  return state;
}

BallMatrix mass_of(std::span<const BallTerm> terms, const Coefficients& coefficients) {
  BallMatrix mass{terms.front().matrix.size, {}};
  for (const BallTerm& term : terms) {
    const Ball shape = coefficients.shapes[term.shape];
    if (term.is_mass()) mass.add({-shape.mid, shape.radius}, term.matrix);
  }
  mass.compress();
  return mass;
}

}  // namespace rightmost::detail
