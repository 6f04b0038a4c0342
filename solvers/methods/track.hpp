#pragma once

#include "solvers/parallel.hpp"
#include "solvers/problem.hpp"
#include "solvers/roots/root_finder.hpp"

namespace rightmost::detail {

/// Gives every point that has not been counted its rightmost root, by following the leading roots
/// from point to point and counting at each. On an empty map this is the method `track`. Where the
/// map holds another method's answer, that is refined, and marked as repaired if it is overruled.
void track(const Problem& problem, const PreparedModel& model, const Execution& execution,
           MapState& map);

/// Why the model is ill-posed at a point; empty if it is not.
std::string why_ill_posed(const PreparedModel& model, std::span<const double> values);

}  // namespace rightmost::detail
