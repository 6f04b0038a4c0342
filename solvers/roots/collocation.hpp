#pragma once

#include <vector>

#include "solvers/roots/delay_system.hpp"

namespace rightmost::detail {

/// Approximate roots from the dense Chebyshev generator of the system, written in s - `centre`:
/// its eigenvalues in the upper half plane that the mesh resolves, rightmost first.
std::vector<Complex> collocation_roots(const DelaySystem& system, int degree, double centre);

}  // namespace rightmost::detail
