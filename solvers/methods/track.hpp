#pragma once

#include "solvers/certificate/root_finder.hpp"
#include "solvers/parallel.hpp"
#include "solvers/problem.hpp"

namespace rightmost::detail {

/// Gives every point that has not been counted its rightmost root and its bounds, by following the
/// leading roots from point to point. On an empty map this is the method `track`. Where the map
/// holds another method's answer, that is one more proposal, and is marked as repaired if it is
/// overruled.
void track(const Problem& problem, const PreparedModel& model, const Execution& execution,
           MapState& map);

/// Certifies a few points of a finished map, and says whether that succeeded within their budget.
bool is_proof_affordable(const Problem& problem, const PreparedModel& model,
                         const Execution& execution, MapState& map);

/// Why the model is ill-posed at a point; empty if it is not.
std::string why_ill_posed(const PreparedModel& model, std::span<const double> values);
/// A sentence on why the point at `place` is marked as ill-posed, which may also be for an excluded
/// value that is no root.
std::string why_unanswered(const PreparedModel& model, std::span<const double> values,
                           const std::string& place);

}  // namespace rightmost::detail
