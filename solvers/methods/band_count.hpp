#pragma once

#include "solvers/certificate/root_finder.hpp"
#include "solvers/parallel.hpp"
#include "solvers/problem.hpp"

namespace rightmost::detail {

/// Checks a finished map of a large banded system by counting its roots in full: at a few points,
/// and then at all if that is cheap, or those showed a wrong answer or a crowd of roots at the
/// edge. A point that cannot be counted keeps its answer, unless a root further right was found.
void count_on_bands(const Problem& problem, const PreparedModel& model, const Execution& execution,
                    MapState& map);

}  // namespace rightmost::detail
