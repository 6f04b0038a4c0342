#pragma once

// Launches the kernels of point_kernels.hpp on any execution space.

#include <Kokkos_Core.hpp>

#include "solvers/kernels/coefficient_kernel.hpp"
#include "solvers/kernels/expansion_kernel.hpp"
#include "solvers/kernels/modal_kernel.hpp"
#include "solvers/kernels/pencil_kernel.hpp"
#include "solvers/kernels/residual_kernel.hpp"

namespace rightmost::detail {

/// A work item with one point, as a device wants it: neighbouring threads read neighbouring
/// numbers.
template <class Kernel>
struct OnePoint {
  static constexpr int kLanes = 1;
  Kernel kernel;
  KOKKOS_INLINE_FUNCTION void operator()(Index item) const { at_points<double>(kernel, item); }
};

/// `Item` holds a kernel, and says how many points it takes at a time.
template <class ExecutionSpace, class Item>
void launch(const ExecutionSpace& space, const Item& item) {
  using Policy = Kokkos::RangePolicy<ExecutionSpace, Kokkos::IndexType<Index>>;
  static const std::string label = item.kernel.kLabel;
  const Index items = (item.kernel.points + Item::kLanes - 1) / Item::kLanes;
  Kokkos::parallel_for(label, Policy(space, 0, items), item);
}

}  // namespace rightmost::detail
