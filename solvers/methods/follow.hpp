#pragma once

#include "solvers/parallel.hpp"
#include "solvers/problem.hpp"

namespace rightmost::detail {

/// Whether this is a matrix problem that `follow` and its surveys can take: they factor whole
/// matrices on one rank, and look for an edge of the spectrum or a point in it.
bool can_follow(const Problem& problem);

/// The cost of one pass of `follow` over all points: their number times the entries of the model.
double following_work(const Problem& problem);

/// The method `follow` on the points without an answer.
void follow_modes(const Problem& problem, const Execution& execution, MapState& map);

}  // namespace rightmost::detail
