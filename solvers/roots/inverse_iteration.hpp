#pragma once

#include <optional>

#include "solvers/forms/delay_system.hpp"

namespace rightmost::detail {

/// A simple root, from a good estimate and with one factorization there. The system must have no
/// delayed derivative.
std::optional<Complex> residual_inverse_iteration(const DelaySystem& system, Complex s);

}  // namespace rightmost::detail
