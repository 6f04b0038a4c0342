#pragma once

// Residual inverse iteration on the projected pencil A(w) + s B(w), with the factors L U and the
// left null vector y of that pencil at an eigenvalue of one nearby point:
//
//   s = -y^T A x / y^T B x,   r = (A + s B) x,   x <- x - (L U)^-1 r.
//
// The plain reference is residual_inverse_iteration().

#include "solvers/kernels/lane_products.hpp"
#include "solvers/kernels/point_kernels.hpp"

namespace rightmost::detail {

/// Solves L U z = P r in place.
template <class Real, class Number>
struct LaneSubstitution {
  const PencilKernel& kernel;
  LaneVector<Real, Number> z;
  bool is_forward = true;

  KOKKOS_FORCEINLINE_FUNCTION void solve() {
    for (Index row = 0; row < kernel.order; ++row) {
      const Number moved = z[kernel.pivots[row] - 1];
      z.set(kernel.pivots[row] - 1, z[row]);
      z.set(row, moved);
    }
    for (int pass = 0; pass < 2; ++pass) {
      is_forward = pass == 0;
      in_row_blocks<kRowsTogether<Real, Number>>(*this, kernel.order);
    }
  }

  template <int Rows>
  KOKKOS_FORCEINLINE_FUNCTION void block(Index done) {
    const Index n = kernel.order;
    const Index top = is_forward ? done : n - done - Rows;
    const Index solved = is_forward ? 0 : top + Rows;
    RowSums<Rows, Real, Number> known;
    known.add(kernel.factors + (solved * n + top) * Number::kParts, n, z, solved, solved + done);
    for (int row = 0; row < Rows; ++row) z.set(top + row, z[top + row] - known.sums[row]);
    finish_triangle(top, top + Rows);
  }

  KOKKOS_FORCEINLINE_FUNCTION void finish_triangle(Index top, Index end) const {
    for (Index i = top; i < end; ++i) {
      const Index row = is_forward ? i : top + end - 1 - i;
      const Index last = is_forward ? row : end;
      Number known;
      for (Index j = is_forward ? top : row + 1; j < last; ++j)
        known.add_product(kernel.factors, j * kernel.order + row, z[j]);
      const Number entry = z[row] - known;
      const Number pivot = Number::entry_of(kernel.factors, row * kernel.order + row);
      z.set(row, is_forward ? entry : entry * pivot.inverse());
    }
  }
};

template <class Real, class Number>
class LanePencil {
 public:
  KOKKOS_FORCEINLINE_FUNCTION LanePencil(const PencilKernel& kernel, Index first)
      : kernel_(kernel),
        weights_(kernel.weights, first),
        results_(kernel.pairs, first),
        x_(kernel.pairs, first, PencilKernel::kVectorRow),
        residual_(kernel.scratch, first),
        mass_(kernel.scratch, first, kernel.order * Number::kParts) {}

  KOKKOS_FORCEINLINE_FUNCTION void iterate() {
    for (Index i = 0; i < kernel_.order; ++i) x_.set(i, Number::entry_of(kernel_.start, i));
    Real before = in_all_lanes<Real>(kInfinity);
    for (int steps_left = PencilKernel::kMostSteps;; --steps_left) {
      const Real excess = measure();
      if (steps_left == 0 || !is_worth_going_on(excess, excess / before, steps_left)) return;
      before = excess;
      LaneSubstitution<Real, Number>{kernel_, residual_}.solve();
      for (Index i = 0; i < kernel_.order; ++i) x_.set(i, x_[i] - residual_[i]);
    }
  }

  /// Adds the present member times x to these rows of A x or B x.
  template <int Rows>
  KOKKOS_FORCEINLINE_FUNCTION void block(Index top) {
    const PencilKernel::Member& member = kernel_.members[member_];
    RowSums<Rows, Real, Number> image;
    if (member.matrix != nullptr) {
      image.add_real(member.matrix + top, kernel_.order, x_, 0, kernel_.order);
    } else {
      for (int row = 0; row < Rows; ++row) image.sums[row] = x_[top + row];
    }
    const LaneVector<Real, Number> sum = member.derivative ? mass_ : residual_;
    for (int row = 0; row < Rows; ++row)
      sum.set(top + row, sum[top + row] + image.sums[row] * weights_[member_]);
  }

 private:
  /// Whether a lane that has not converged would do so at its present rate.
  static KOKKOS_FORCEINLINE_FUNCTION bool is_worth_going_on(Real excess, Real rate, int steps) {
    Real expected = excess;
    for (int step = 0; step < steps; ++step) expected *= rate;
    bool hopeful = false;
    for (int lane = 0; lane < kLanesOf<Real>; ++lane)
      hopeful |= lane_of(excess, lane) > 1 && lane_of(expected, lane) <= 1;
    return hopeful;
  }

  [[nodiscard]] KOKKOS_FORCEINLINE_FUNCTION Number
  left_times(const LaneVector<Real, Number>& vector) const {
    Number sum;
    for (Index i = 0; i < kernel_.order; ++i) sum.add_product(kernel_.left, i, vector[i]);
    return sum;
  }
  [[nodiscard]] KOKKOS_FORCEINLINE_FUNCTION Real
  norm(const LaneVector<Real, Number>& vector) const {
    Real squares{};
    for (Index i = 0; i < kernel_.order; ++i) squares += vector[i].squared_modulus();
    return lane_sqrt(squares);
  }

  /// Finds s and r, writes the results, and returns the residual over what is allowed.
  KOKKOS_FORCEINLINE_FUNCTION Real measure() {
    for (Index i = 0; i < kernel_.order; ++i) {
      residual_.set(i, {});
      mass_.set(i, {});
    }
    for (member_ = 0; member_ < kernel_.member_count; ++member_)
      in_row_blocks<kRowsTogether<Real, Number>>(*this, kernel_.order);
    const Number per_mass = left_times(mass_).inverse();
    Number value;
    // Twice, since the nearly singular factors magnify what rounding leaves of y^T r.
    for (int pass = 0; pass < 2; ++pass) {
      const Number step = left_times(residual_) * per_mass;
      for (Index i = 0; i < kernel_.order; ++i) residual_.set(i, residual_[i] - step * mass_[i]);
      value = value - step;
    }
    const Real mass = norm(mass_);
    const Real allowed = kernel_.relative * lane_sqrt(value.squared_modulus()) + kernel_.absolute;
    const Real excess = norm(residual_) / (allowed * mass);
    value.store(results_, 0);
    results_.set(PencilKernel::kMassRow, mass);
    results_.set(PencilKernel::kExcessRow, excess);
    return excess;
  }

  const PencilKernel& kernel_;
  LaneRows<Real> weights_;
  LaneRows<Real> results_;
  LaneVector<Real, Number> x_, residual_, mass_;
  Index member_ = 0;
};

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION void at_points(const PencilKernel& kernel, Index first) {
  if (kernel.is_complex) return LanePencil<Real, LaneComplex<Real>>(kernel, first).iterate();
  LanePencil<Real, LaneReal<Real>>(kernel, first).iterate();
}

}  // namespace rightmost::detail
