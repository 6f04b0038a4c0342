#pragma once

#include "solvers/certificate/certificate.hpp"

namespace rightmost::detail {

/// Narrows the bounds by counts alone, on lines ever closer to `lead` on both sides, and between it
/// and the axis. It is for roots that no disc encloses well, and stops after about `max_samples`.
/// It leaves `lower` alone if another subsystem has a root right of `lead`, at `floor`.
void close_in(CharacteristicFunction& f, double lead, double floor, Index max_samples,
              Certificate& certificate);

}  // namespace rightmost::detail
