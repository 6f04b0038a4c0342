#pragma once

#include <vector>

#include "rightmost/results.hpp"
#include "solvers/problem.hpp"

namespace rightmost::detail {

/// The roots with Re s >= `line` and Im s <= `height` at one point, rightmost first and complete by
/// a count. Throws InputError if the model is ill-posed or too large to count, or there are too
/// many.
std::vector<CharacteristicRoot> all_roots(const Problem& problem, Index point, double line,
                                          double height = kInfinity);

}  // namespace rightmost::detail
