#pragma once

#include <span>
#include <string>
#include <vector>

#include "models/formulas/rest_equations.hpp"

namespace rightmost::detail {

/// An equilibrium, or why there is none.
struct RestPoint {
  enum class Outcome { found, not_found, folds, lost, singular };

  Outcome outcome = Outcome::not_found;
  /// The parameters, then the unknowns. Where a branch ends, this is the last point on it.
  std::vector<double> point;

  [[nodiscard]] bool is_found() const { return outcome == Outcome::found; }
};

/// Newton's method with damping, from the unknowns of `point`.
RestPoint solve_from_guess(const RestEquations& equations, std::vector<double> point);

/// Follows the branch through `start` along the straight line to the parameters `target`. Changes
/// of the unknowns that are small beside `scale` do not count as jumps.
RestPoint follow_branch(const RestEquations& equations, const RestPoint& start,
                        std::span<const double> target, double scale);

}  // namespace rightmost::detail
