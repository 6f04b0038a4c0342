#pragma once

#include <optional>

#include "solvers/forms/characteristic_function.hpp"
#include "solvers/roots/root.hpp"

namespace rightmost::detail {

/// The roots in the smallest disc near `point` on whose rim f stands clear of its rounding error,
/// as one Root. Contour integrals give their number and their mean, which is well conditioned
/// although each root alone is not.
std::optional<Root> resolve_cluster(CharacteristicFunction& f, Complex point);

}  // namespace rightmost::detail
