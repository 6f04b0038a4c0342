#pragma once

#include <functional>

namespace rightmost::detail {

/// For a long call into a library, which cannot poll. It runs on a thread of its own while this one
/// polls. If the run is cancelled, that thread finishes unheeded, so `step` must own all it
/// touches.
void run_detached(std::function<void()> step);

/// The same for a step that calls the BLAS. The process waits for it before it exits, since
/// OpenBLAS then frees the memory that the step works in.
void run_detached_in_blas(std::function<void()> step);

}  // namespace rightmost::detail
