#pragma once

// Every spelling that differs between Trilinos 13 and 16. All other calls keep to what those
// versions share: Tpetra::Access tags on views, and none of the getNode* names.

#include <Kokkos_Core.hpp>
#include <stdexcept>

namespace rightmost::detail {

/// Starts Kokkos unless that has been done, and says whether it is ours and not the host's. Left to
/// Tpetra, it would be finalized at exit, under objects that a host still holds. Without a number
/// of threads, a back end takes its default.
inline bool start_kokkos(int threads = 0) {
#if KOKKOS_VERSION >= 30700
  if (Kokkos::is_finalized()) throw std::logic_error("the host has finalized Kokkos");
#endif
  static const bool is_ours = [threads] {
    if (Kokkos::is_initialized()) return false;
#if KOKKOS_VERSION >= 30700
    auto settings = Kokkos::InitializationSettings().set_disable_warnings(true);
    Kokkos::initialize(threads > 0 ? settings.set_num_threads(threads) : settings);
#else
    Kokkos::InitArguments arguments;
    arguments.disable_warnings = true;
    if (threads > 0) arguments.num_threads = threads;
    Kokkos::initialize(arguments);
#endif
    return true;
  }();
  return is_ours;
}

/// For kernels that several of our threads launch at once, each on its own points.
inline Kokkos::Serial space_of_this_thread() {
#if KOKKOS_VERSION >= 30700
  // The default instance runs one kernel at a time.
  start_kokkos();
  return Kokkos::Experimental::partition_space(Kokkos::Serial(), 1)[0];
#else
  return {};
#endif
}

}  // namespace rightmost::detail
