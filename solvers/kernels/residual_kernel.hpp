#pragma once

// The norm of the sketched residual, the sum of g_i (S A_i V) x. The plain reference is
// sketched_residual().

#include "solvers/kernels/lane_products.hpp"
#include "solvers/kernels/point_kernels.hpp"

namespace rightmost::detail {

template <class Real, class Number>
struct LaneResidual {
  const ResidualKernel& kernel;
  LaneVector<Real, Number> weights;
  LaneVector<Real, Number> x;
  Real squares{};

  template <int Rows>
  KOKKOS_FORCEINLINE_FUNCTION void block(Index first_row) {
    Number residual[Rows]{};
    for (Index member = 0; member < kernel.member_count; ++member) {
      RowSums<Rows, Real, Number> image;
      image.add_real(kernel.images + member * kernel.order * kernel.rows + first_row, kernel.rows,
                     x, 0, kernel.order);
      for (int row = 0; row < Rows; ++row)
        residual[row].add_product(weights[member], image.sums[row]);
    }
    for (const Number& entry : residual) squares += entry.squared_modulus();
  }
};

template <class Real, class Number>
KOKKOS_FORCEINLINE_FUNCTION void measure_in_lanes(const ResidualKernel& kernel, Index first) {
  LaneResidual<Real, Number> residual{kernel, {kernel.weights, first}, {kernel.vectors, first}};
  in_row_blocks<kRowsTogether<Real, Number>>(residual, kernel.rows);
  LaneRows<Real>(kernel.norms, first).set(0, lane_sqrt(residual.squares));
}

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION void at_points(const ResidualKernel& kernel, Index first) {
  if (kernel.is_complex) return measure_in_lanes<Real, LaneComplex<Real>>(kernel, first);
  measure_in_lanes<Real, LaneReal<Real>>(kernel, first);
}

}  // namespace rightmost::detail
