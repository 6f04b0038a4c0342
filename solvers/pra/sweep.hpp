#pragma once

#include <span>

#include "solvers/parallel.hpp"
#include "solvers/pra/pra_settings.hpp"
#include "solvers/pra/projected_problem.hpp"

namespace rightmost::detail {

/// The projected problems of one search space over one set of points.
struct Projection {
  const ProjectedFamily& space;
  const ProjectionFactory& problems;
  const ParameterSet& parameters;
  const PraSettings& settings;

  [[nodiscard]] Judge judge() const {
    return {settings.target, settings.tolerance, space.is_symmetric()};
  }
  /// The measured pairs of a point, from the whole projected spectrum.
  RitzPairs survey(ProjectedProblem& problem, std::span<const double> values,
                   const RitzPairs& previous) const;

  /// The measured pairs of a point after the space has grown: the old ones refined, if those were
  /// good enough to be sure of, and else from a survey.
  [[nodiscard]] RitzPairs advance(std::span<const double> values, const RitzPairs& previous) const;

  /// The measured leading pair at each of a run of neighbouring points. Its residual is infinite
  /// where there is none, and no less than the tolerance where a rival is still in doubt.
  RitzPairs leaders(std::span<const Index> points, Pace* pace) const;

  /// Judges the points in the present space and answers those that have converged. An answered
  /// point keeps its answer unless the space now holds a better eigenvalue; returns how many did.
  Index sweep(std::span<const Index> points, const Execution& execution, MapState& map) const;
};

PointResult result_of(const RitzPair& pair, bool converged);

}  // namespace rightmost::detail
