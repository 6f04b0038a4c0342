// Compiles each kernel for every vector width, and picks one for the processor at run time.

#include "models/tpetra/versions.hpp"
#include "solvers/kernels/launch.hpp"

namespace rightmost::detail {
namespace {

// nvcc refuses vector types in functions that a device could call.
#ifndef __CUDACC__
#define RIGHTMOST_HAS_LANES
using TwoDoubles = double __attribute__((vector_size(16)));

template <class Kernel>
struct TwoPoints {
  static constexpr int kLanes = 2;
  Kernel kernel;
  void operator()(Index item) const { at_points<TwoDoubles>(kernel, item * kLanes); }
};
#endif

#if defined(__x86_64__) && defined(RIGHTMOST_HAS_LANES)
#define RIGHTMOST_HAS_WIDE_LANES
using FourDoubles = double __attribute__((vector_size(32)));
using EightDoubles = double __attribute__((vector_size(64)));

template <class Kernel>
struct FourPoints {
  static constexpr int kLanes = 4;
  Kernel kernel;
  [[gnu::target("avx2,fma")]] void operator()(Index item) const {
    at_points<FourDoubles>(kernel, item * kLanes);
  }
};

template <class Kernel>
struct EightPoints {
  static constexpr int kLanes = 8;
  Kernel kernel;
  [[gnu::target("avx512f,avx2,fma")]] void operator()(Index item) const {
    at_points<EightDoubles>(kernel, item * kLanes);
  }
};
#endif

}  // namespace

int widest_lanes() {
#ifdef RIGHTMOST_HAS_WIDE_LANES
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    return __builtin_cpu_supports("avx512f") ? 8 : 4;
#endif
  return 2;
}

template <class Kernel>
void run_on_this_thread(const Kernel& kernel, [[maybe_unused]] int lanes) {
  const auto space = space_of_this_thread();
#ifdef RIGHTMOST_HAS_WIDE_LANES
  if (lanes == 8) return launch(space, EightPoints<Kernel>{kernel});
  if (lanes == 4) return launch(space, FourPoints<Kernel>{kernel});
#endif
#ifdef RIGHTMOST_HAS_LANES
  if (lanes == 2) return launch(space, TwoPoints<Kernel>{kernel});
#endif
  launch(space, OnePoint<Kernel>{kernel});
}

template void run_on_this_thread(const CoefficientKernel&, int);
template void run_on_this_thread(const ExpansionKernel&, int);
template void run_on_this_thread(const ModalKernel&, int);
template void run_on_this_thread(const PencilKernel&, int);
template void run_on_this_thread(const ResidualKernel&, int);

}  // namespace rightmost::detail
