#pragma once

// Every spelling that differs between Trilinos 13 and 16. All other calls keep to what those
// versions share: Tpetra::Access tags on views, and none of the getNode* names.

#include <Kokkos_Core.hpp>
#include <stdexcept>

namespace rightmost::detail {

/// Left to Tpetra, Kokkos would be finalized at exit, under objects that a host still holds.
inline void start_kokkos() {
  if (Kokkos::is_initialized()) return;
#if KOKKOS_VERSION >= 30700
  if (Kokkos::is_finalized()) throw std::logic_error("the host has finalized Kokkos");
  Kokkos::initialize(Kokkos::InitializationSettings().set_disable_warnings(true));
#else
  Kokkos::InitArguments arguments;
  arguments.disable_warnings = true;
  Kokkos::initialize(arguments);
#endif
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
