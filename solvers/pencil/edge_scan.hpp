#pragma once

#include <optional>
#include <vector>

#include "solvers/options.hpp"
#include "solvers/pencil/rough_value.hpp"
#include "solvers/pencil/sparse_pencil.hpp"

namespace rightmost::detail {

/// The eigenvalues along the wanted edge of the spectrum, by shift-invert at as many shifts as it
/// takes; nothing if the edge could not be covered. `rate` is as in Units, and the target is not
/// `dominant`. Throws SingularMatrix.
std::optional<std::vector<RoughValue>> scan_edge(const SparsePencil& pencil, double rate,
                                                 const Target& target);

}  // namespace rightmost::detail
