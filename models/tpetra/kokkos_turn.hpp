#pragma once

namespace rightmost::detail {

/// Makes the calling thread the one that launches Kokkos kernels on long vectors, with up to that
/// many OpenMP threads if that is the back end. Returns how many it has. A Kokkos that the host
/// has started keeps its threads; if it cannot serve this one, that throws std::runtime_error.
int begin_kokkos_turn(int threads);
/// Ends the OpenMP threads too, since a forked child of the host would wait for them for ever.
void end_kokkos_turn();

}  // namespace rightmost::detail
