#pragma once

#include <vector>

#include "solvers/problem.hpp"

namespace rightmost::detail {

/// At most `most` points that stand for the whole study, most telling first: those where a
/// coefficient or a delay is extreme, the corners and, for a small model, the centre. A branch that
/// the rest of the map does not show is most likely to lead at one of them.
std::vector<Index> probe_points(const Problem& problem, Index most);

}  // namespace rightmost::detail
