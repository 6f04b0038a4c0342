#pragma once

#include "solvers/pra/pra_steps.hpp"
#include "solvers/pra/shift_invert.hpp"

namespace rightmost::detail {

// Both grow the subspace until the samples have converged, the iterations are used up, or nothing
// new can be added.

/// Algorithm 3 of the paper.
void parametric_residual_arnoldi(PraSteps& pra);
/// Its section 6.
void shift_invert_residual_arnoldi(PraSteps& pra, ShiftInvert& a0);

}  // namespace rightmost::detail
