#pragma once

#include <vector>

#include "solvers/roots/delay_system.hpp"

namespace rightmost::detail {

/// Approximate roots from the dense Chebyshev generator of the system, written in s - `centre`:
/// the `most` rightmost of its eigenvalues in the upper half plane that the mesh resolves.
std::vector<Complex> collocation_roots(const DelaySystem& system, int degree, double centre,
                                       Index most);

}  // namespace rightmost::detail
