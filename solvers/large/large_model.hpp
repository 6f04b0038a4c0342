#pragma once

#include <span>
#include <vector>

#include "models/written_model.hpp"
#include "solvers/large/ball_matrix.hpp"

namespace rightmost::detail {

/// shape(w) exp(-s delay(w)) matrix, times s if `derivative`.
struct BallTerm {
  BallMatrix matrix;
  int shape = 0;
  int delay = 0;
  bool derivative = false;

  [[nodiscard]] bool is_mass() const { return derivative && delay == 0; }
};

/// A subsystem as the large forms take it: with one term for each shape and delay, its fixed
/// parameters folded into shape 0, a drift scaled away, and in like units.
struct LargeModel {
  /// `written` is that of `model`.
  LargeModel(const Model& model, const WrittenModel& written, const ParameterSet& parameters);

  [[nodiscard]] int size() const { return terms.front().matrix.size; }
  [[nodiscard]] bool is_usable() const { return !terms.empty(); }
  /// The E and the A of T = A - s E + delayed terms, at the centre of the study.
  [[nodiscard]] BallMatrix mass() const;
  [[nodiscard]] BallMatrix undelayed() const;

  /// Empty if the model is undefined at the centre.
  std::vector<BallTerm> terms;
  Coefficients centre;
  /// Over all points of the study.
  Coefficients range;
  /// Whether E is exactly symmetric, the same at all points, and the only term with an s.
  bool has_symmetric_mass = false;
};

BallMatrix mass_of(std::span<const BallTerm> terms, const Coefficients& coefficients);

/// Whether a shape or delay is one number up to rounding, as at a point and not over a cell.
inline bool is_one_value(Ball value, double typical) {
  constexpr double kRounded = 1e-12;
  return value.radius <= kRounded * std::max(std::abs(value.mid), typical);
}

}  // namespace rightmost::detail
