#pragma once

#include <span>

#include "solvers/parallel.hpp"
#include "solvers/pra/convergence_test.hpp"
#include "solvers/pra/pra_settings.hpp"
#include "solvers/pra/projected_problem.hpp"

namespace rightmost::detail {

/// The points that one thread continues along. Their Ritz vectors are held together.
inline constexpr Index kLongestPath = 384;

/// The reduced problems of one subspace over one set of points. All pairs come measured.
struct Projection {
  const ProjectedFamily& space;
  const ProjectionFactory& problems;
  const ParameterSet& parameters;
  const PraSettings& settings;

  [[nodiscard]] ConvergenceTest test() const {
    return {settings.target, settings.tolerance, space.is_symmetric()};
  }
  /// The pairs of a point, from the whole reduced spectrum.
  RitzPairs solve(ProjectedProblem& problem, std::span<const double> values,
                  const RitzPairs& previous) const;
  /// The same after the space has grown. Good pairs are refined, which costs less.
  [[nodiscard]] RitzPairs update(std::span<const double> values, const RitzPairs& previous) const;

  /// The wanted pair at each of a path of neighbouring points. Its residual is infinite where
  /// there is none, and above the tolerance where a guard may still overtake it.
  RitzPairs wanted_pairs(std::span<const Index> points, Pace* pace) const;

  /// Answers the points that have converged in this space. An answered point keeps its answer
  /// unless the space holds a better eigenvalue; returns how many did.
  Index sweep(std::span<const Index> points, const Execution& execution, MapState& map) const;
};

}  // namespace rightmost::detail
