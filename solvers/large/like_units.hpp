#pragma once

#include "solvers/large/large_model.hpp"

namespace rightmost::detail {

/// Scales equations and states by powers of 2, so that a symmetric mass stays so and has a diagonal
/// near 1, and positions and velocities weigh alike. The bounds by norms need that.
void bring_to_like_units(std::span<BallTerm> terms, const Coefficients& centre);

}  // namespace rightmost::detail
