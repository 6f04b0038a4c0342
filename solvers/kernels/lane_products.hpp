#pragma once

// Products of one matrix with a vector in each lane. A few rows go together, so that their sums
// stay in registers.

#include "solvers/kernels/lane_numbers.hpp"

namespace rightmost::detail {

/// A vector of LaneReal or LaneComplex, in consecutive rows.
template <class Real, class Number>
class LaneVector {
 public:
  KOKKOS_FORCEINLINE_FUNCTION LaneVector(PointRows rows, Index first_point, Index first_row = 0)
      : rows_({rows.data + first_row * rows.stride, rows.stride}, first_point) {}

  KOKKOS_FORCEINLINE_FUNCTION Number operator[](Index i) const {
    return Number::load(rows_, i * Number::kParts);
  }
  KOKKOS_FORCEINLINE_FUNCTION void set(Index i, const Number& value) const {
    value.store(rows_, i * Number::kParts);
  }

 private:
  LaneRows<Real> rows_;
};

/// The sums for `Rows` consecutive rows of a matrix that is stored by columns.
template <int Rows, class Real, class Number>
struct RowSums {
  Number sums[Rows]{};

  /// Adds the columns from `first` up to `last` of a real matrix, times x.
  KOKKOS_FORCEINLINE_FUNCTION void add_real(const double* block, Index column_length,
                                            const LaneVector<Real, Number>& x, Index first,
                                            Index last) {
    for (Index j = first; j < last; ++j, block += column_length) {
      const Number factor = x[j];
      for (int row = 0; row < Rows; ++row) sums[row].add_product(block[row], factor);
    }
  }
  /// The same for a matrix of the kind of `Number`.
  KOKKOS_FORCEINLINE_FUNCTION void add(const double* block, Index column_length,
                                       const LaneVector<Real, Number>& x, Index first, Index last) {
    for (Index j = first; j < last; ++j, block += column_length * Number::kParts) {
      const Number factor = x[j];
      for (int row = 0; row < Rows; ++row) sums[row].add_product(block, row, factor);
    }
  }
};

/// Eight sums hide the latency of a multiply-add and leave room in sixteen registers. Processors
/// with eight lanes have twice the registers.
template <class Real, class Number>
inline constexpr int kRowsTogether = kLanesOf<Real> == 8 ? 8 : 8 / Number::kParts;

/// Calls `task.block<Rows>(done)` for ever smaller blocks, until `count` rows are done.
template <int Rows, class Task>
KOKKOS_FORCEINLINE_FUNCTION void in_row_blocks(Task& task, Index count, Index done = 0) {
  for (; done + Rows <= count; done += Rows) task.template block<Rows>(done);
  if constexpr (Rows > 1) in_row_blocks<Rows / 2>(task, count, done);
}

}  // namespace rightmost::detail
