#include "models/tpetra/kokkos_turn.hpp"

#include <omp.h>

#include <map>

#include "models/tpetra/versions.hpp"

namespace rightmost::detail {
namespace {

/// Guarded by the turn itself.
[[maybe_unused]] int threads_of_turn = 0;

}  // namespace

#if !defined(KOKKOS_ENABLE_OPENMP)

int begin_kokkos_turn(int /*threads*/) { return 1; }
void end_kokkos_turn() {}

#elif KOKKOS_VERSION >= 30700

// Any thread may launch, and the number of threads is fixed at the start.
int begin_kokkos_turn(int threads) {
  threads_of_turn = start_kokkos(threads) ? Kokkos::OpenMP().concurrency() : 0;
  return Kokkos::OpenMP().concurrency();
}

void end_kokkos_turn() {
  if (threads_of_turn > 1) omp_pause_resource_all(omp_pause_soft);
}

#else

// The instance of the back end belongs to one thread, and has a fixed size. Finalizing it would
// end the profiling tools too, so one of each size is kept and handed from turn to turn.
int begin_kokkos_turn(int threads) {
  namespace Impl = Kokkos::Impl;
  static std::map<int, Impl::OpenMPExec*> instances;
  const int host_setting = omp_get_max_threads();
  // Kokkos starts a team of the default size to count it.
  omp_set_num_threads(threads);
  threads_of_turn = omp_in_parallel() == 0 && start_kokkos(threads) ? threads : 0;
  if (threads_of_turn > 0) {
    Impl::OpenMPExec*& instance = instances[threads];
    if (instance == nullptr && Impl::t_openmp_instance == nullptr)
      Kokkos::OpenMP::impl_initialize(threads);
    if (instance == nullptr) instance = Impl::t_openmp_instance;
    Impl::t_openmp_instance = instance;
    Impl::g_openmp_hardware_max_threads = threads;
#pragma omp parallel num_threads(threads)
    Impl::t_openmp_hardware_id = omp_get_thread_num();
  }
  omp_set_num_threads(host_setting);
  if (Impl::t_openmp_instance == nullptr) {
    throw std::runtime_error(
        "large models cannot be solved from this thread: Kokkos 3 on OpenMP serves only the "
        "thread that started it, or any outside a parallel region if rightmost starts it");
  }
  return Kokkos::OpenMP::concurrency();
}

void end_kokkos_turn() {
  if (threads_of_turn > 0) Kokkos::Impl::t_openmp_instance = nullptr;
  if (threads_of_turn > 1) omp_pause_resource_all(omp_pause_soft);
}

#endif

}  // namespace rightmost::detail
