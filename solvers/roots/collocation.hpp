#pragma once

#include <vector>

#include "solvers/forms/delay_system.hpp"

namespace rightmost::detail {

/// Approximate roots from the dense Chebyshev generator of the system, written in s - `centre`:
/// the `most` rightmost of its eigenvalues in the upper half plane that the mesh resolves.
std::vector<Complex> collocation_roots(const DelaySystem& system, int degree, double centre,
                                       Index most);

/// The same for a search that is stuck at a line, up to a height, at a size that takes under a
/// second.
std::vector<Complex> collocation_guesses(const DelaySystem& system, double line, double height);

}  // namespace rightmost::detail
