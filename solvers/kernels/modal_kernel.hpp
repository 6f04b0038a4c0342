#pragma once

// Newton's method on the low-rank form f(s) = (s - p) det(I - K(s) G(s)), where
// G = D + sum of R_k / (s - p_k), and p is the pole nearest the start. It proves nothing. The plain
// reference is ModalForm::probe().

#include "solvers/kernels/lane_exponential.hpp"
#include "solvers/kernels/lane_newton.hpp"
#include "solvers/kernels/point_kernels.hpp"

namespace rightmost::detail {

template <class Real>
class LaneLoop {
 public:
  using Number = LaneComplex<Real>;

  KOKKOS_FORCEINLINE_FUNCTION LaneLoop(const ModalKernel& kernel, Index first, Index root)
      : kernel_(kernel),
        balls_(kernel.balls, first),
        scratch_(kernel.scratch, first),
        pole_(LaneComplex<Real>::entry_of(kernel.nearest_poles, root)),
        is_real_(kernel.starts.parts[2 * root + 1] == 0) {}

  [[nodiscard]] KOKKOS_FORCEINLINE_FUNCTION Number step(const Number& from) const {
    // A mode that the loop does not reach is a root exactly on its pole, where G has no value.
    const Number aside{4 * kEpsilon * (lane_abs(pole_.x) + lane_abs(pole_.y)), Real{}};
    const Number s = from + aside;
    sum_over_modes(s);
    form_return_difference(s);
    // f'/f = 1 / (s - p) + the sum of pivot' / pivot. At a root the last pivot is zero.
    const Number others = eliminate() + (s - pole_).inverse();
    const Dual last = at(difference(kernel_.inputs - 1, kernel_.inputs - 1));
    const Number step = last.value * (last.slope + last.value * others).inverse();
    return {step.x - (s.x - from.x), is_real_ ? Real{} : step.y};
  }

 private:
  /// A function of s with its derivative.
  struct Dual {
    Number value, slope;

    KOKKOS_FORCEINLINE_FUNCTION Dual operator*(const Dual& b) const {
      return {value * b.value, slope * b.value + value * b.slope};
    }
  };

  // The entries of G, then those of I - K G, each in four rows of the scratch.
  [[nodiscard]] KOKKOS_FORCEINLINE_FUNCTION Index transfer(Index output, Index input) const {
    return output + kernel_.outputs * input;
  }
  [[nodiscard]] KOKKOS_FORCEINLINE_FUNCTION Index difference(Index row, Index column) const {
    return kernel_.inputs * (kernel_.outputs + column) + row;
  }
  [[nodiscard]] KOKKOS_FORCEINLINE_FUNCTION Dual at(Index entry) const {
    return {Number::load(scratch_, 4 * entry), Number::load(scratch_, 4 * entry + 2)};
  }
  KOKKOS_FORCEINLINE_FUNCTION void set(Index entry, const Dual& x) const {
    x.value.store(scratch_, 4 * entry);
    x.slope.store(scratch_, 4 * entry + 2);
  }
  KOKKOS_FORCEINLINE_FUNCTION void subtract(Index entry, const Dual& x) const {
    const Dual old = at(entry);
    set(entry, {old.value - x.value, old.slope - x.slope});
  }

  KOKKOS_FORCEINLINE_FUNCTION void sum_over_modes(const Number& s) const {
    const Index entries = kernel_.inputs * kernel_.outputs;
    for (Index entry = 0; entry < entries; ++entry)
      set(entry, {{in_all_lanes<Real>(kernel_.direct[entry]), Real{}}, {}});
    for (Index mode = 0; mode < kernel_.modes; ++mode) {
      const Number weight = (LaneComplex<Real>::entry_of(kernel_.poles, mode) - s).inverse();
      for (Index entry = 0; entry < entries; ++entry) {
        const Number term =
            LaneComplex<Real>::entry_of(kernel_.residues, mode + kernel_.modes * entry) * weight;
        subtract(entry, {term, term * weight});
      }
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void form_return_difference(const Number& s) const {
    for (Index column = 0; column < kernel_.inputs; ++column) {
      for (Index row = 0; row < kernel_.inputs; ++row)
        set(difference(row, column), {{in_all_lanes<Real>(row == column ? 1 : 0), Real{}}, {}});
    }
    Dual factor;
    for (Index i = 0; i < kernel_.gain_count; ++i) {
      const ModalKernel::Gain& gain = kernel_.gains[i];
      if (i == 0 || gain.delay_row != kernel_.gains[i - 1].delay_row) {
        const Real rate = -balls_[gain.delay_row];
        factor.value = lane_exp(s * rate).value;
        factor.slope = factor.value * rate;
      }
      const Real size = gain.value * balls_[gain.shape_row];
      const Dual entry{factor.value * size, factor.slope * size};
      for (Index column = 0; column < kernel_.inputs; ++column)
        subtract(difference(gain.input, column), entry * at(transfer(gain.output, column)));
    }
  }

  /// Gaussian elimination without exchanges. Sums pivot' / pivot over all pivots but the last.
  [[nodiscard]] KOKKOS_FORCEINLINE_FUNCTION Number eliminate() const {
    Number sum;
    for (Index k = 0; k + 1 < kernel_.inputs; ++k) {
      const Dual pivot = at(difference(k, k));
      const Number inverse = pivot.value.inverse();
      const Number growth = pivot.slope * inverse;
      sum = sum + growth;
      for (Index row = k + 1; row < kernel_.inputs; ++row) {
        const Dual multiplier = at(difference(row, k)) * Dual{inverse, Number{} - growth * inverse};
        for (Index column = k + 1; column < kernel_.inputs; ++column)
          subtract(difference(row, column), multiplier * at(difference(k, column)));
      }
    }
    return sum;
  }

  const ModalKernel& kernel_;
  LaneRows<Real> balls_;
  LaneRows<Real> scratch_;
  Number pole_;
  bool is_real_;
};

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION void at_points(const ModalKernel& kernel, Index first) {
  const LaneRows<Real> roots(kernel.roots, first);
  for (Index root = 0; root < kernel.starts.count; ++root) {
    const auto start = LaneComplex<Real>::entry_of(kernel.starts.parts, root);
    newton_in_lanes(LaneLoop<Real>(kernel, first, root), start).store(roots, root * kRowsOfRoot);
    roots.set(root * kRowsOfRoot + kRadiusRow, in_all_lanes<Real>(kInfinity));
    roots.set(root * kRowsOfRoot + kResidualRow, Real{});
  }
}

}  // namespace rightmost::detail
