#pragma once

// Newton's method on f(s) = sum of p_j(s) exp(-s t_j), and a disc that is proven to hold the root:
// docs/verification.md, (S7). The plain references are ScalarForm::probe() and enclose().

#include "solvers/kernels/coefficient_kernel.hpp"
#include "solvers/kernels/lane_exponential.hpp"
#include "solvers/kernels/lane_newton.hpp"

namespace rightmost::detail {

/// A disc stays within this share of its centre's modulus. Its bounds are then tight whatever the
/// scale of the system, which the kernel does not know.
inline constexpr double kDiscReach = 1e-10;

template <class Real>
class LaneExpansion {
 public:
  using Number = LaneComplex<Real>;

  /// For |t| up to kDiscReach |z|, a member at z + t is within noise + remainder |t|^2 of
  /// value + slope t.
  struct Tangent {
    Number value, slope;
    Real noise{}, remainder{};
    /// The sum of the moduli of all terms.
    Real size{};
    Real longest_delay{}, widest_delay{};
  };

  KOKKOS_FORCEINLINE_FUNCTION LaneExpansion(const ExpansionKernel& kernel, Index first)
      : kernel_(kernel), balls_(kernel.balls, first) {}

  [[nodiscard]] KOKKOS_FORCEINLINE_FUNCTION Number step(const Number& s) const {
    Tangent f;
    for (Index j = 0; j < kernel_.summand_count; ++j) add_summand(kernel_.summands[j], s, f);
    return f.value * f.slope.inverse();
  }

  [[nodiscard]] KOKKOS_FORCEINLINE_FUNCTION Tangent tangent(const Number& z, Real modulus) const {
    // Covers the 1% that prove_disc() lets the exponents move, and the rounding of the bounds.
    constexpr double kGrowth = 1.02;
    const Real outer = modulus * ((1 + kDiscReach) * kRoundUp);
    const double level =
        kEpsilon * (2.0 * static_cast<double>(kernel_.degree) + 4 +
                    static_cast<double>(kernel_.summand_count) / 2 + kExponentialUnits);
    Tangent f;
    for (Index j = 0; j < kernel_.summand_count; ++j) {
      const ExpansionKernel::Summand& summand = kernel_.summands[j];
      const Real weight = kGrowth * add_summand(summand, z, f);
      // P_j at R with its first two Taylor coefficients, and the polynomial of the radii.
      Real size{}, first{}, second{}, radii{};
      for (Index power = summand.length - 1; power >= 0; --power) {
        const LaneBall<Real> coefficient = ball_at(balls_, row_of(summand, power));
        second = second * outer + first;
        first = first * outer + size;
        size = size * outer + lane_abs(coefficient.mid);
        radii = radii * outer + (coefficient.radius + kUnderflow);
      }
      const LaneBall<Real> delay =
          summand.delay_row < 0 ? LaneBall<Real>{} : ball_at(balls_, summand.delay_row);
      const Real t = lane_abs(delay.mid);
      f.size += weight * size;
      f.noise += weight * (radii + size * (level + outer * (delay.radius + 2 * kEpsilon * t)));
      f.remainder += weight * (second + t * (first + 0.5 * t * size));
      f.longest_delay = lane_max(f.longest_delay, t);
      f.widest_delay = lane_max(f.widest_delay, delay.radius);
    }
    return f;
  }

 private:
  [[nodiscard]] KOKKOS_FORCEINLINE_FUNCTION Index row_of(const ExpansionKernel::Summand& summand,
                                                         Index power) const {
    return kernel_.coefficient_rows[summand.first + power];
  }

  /// Returns the modulus of its exponential.
  KOKKOS_FORCEINLINE_FUNCTION Real add_summand(const ExpansionKernel::Summand& summand,
                                               const Number& s, Tangent& f) const {
    Number value, slope;
    for (Index power = summand.length - 1; power >= 0; --power) {
      slope = slope * s + value;
      value = value * s;
      value.x += balls_[row_of(summand, power)];
    }
    Real modulus = in_all_lanes<Real>(1);
    if (summand.delay_row >= 0) {
      // (p exp(-s t))' = (p' - t p) exp(-s t)
      const Real delay = balls_[summand.delay_row];
      const LaneExponential<Real> factor = lane_exp(s * -delay);
      slope = (slope - value * delay) * factor.value;
      value = value * factor.value;
      modulus = factor.modulus;
    }
    f.value = f.value + value;
    f.slope = f.slope + slope;
    return modulus;
  }

  const ExpansionKernel& kernel_;
  LaneRows<Real> balls_;
};

/// Rouche's test around the next Newton iterate, as in (S5). Writes the rows of a root.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION void prove_disc(const LaneExpansion<Real>& expansion,
                                            const LaneComplex<Real>& z, const LaneRows<Real>& roots,
                                            Index row) {
  // One side of an inequality must be this much the larger, which covers the rounding of both.
  constexpr double kClearly = 1.001;
  // With |z| and the square root of |f'| within this factor of 1, kFloor covers all underflow.
  constexpr double kRange = 1e50;
  constexpr double kFloor = 1e-200;
  // How far the disc, the radii of the delays and rounding may move an exponent.
  constexpr double kExponentSlack = 0.009;
  const Real modulus = lane_sqrt(z.squared_modulus());
  const auto f = expansion.tangent(z, modulus);
  const LaneComplex<Real> step = f.value * f.slope.inverse();
  const Real length = kClearly * (lane_abs(step.x) + lane_abs(step.y));
  const Real slope = lane_sqrt(f.slope.squared_modulus());
  const Real noise = f.noise + 8 * kEpsilon * length * slope + kFloor;
  const Real radius = 1.25 * (noise + 2.0 * f.remainder * length * length) / slope;
  const Real farthest = length + radius;

  const Real rouche = slope * radius - kClearly * (noise + f.remainder * farthest * farthest);
  const Real reach = kDiscReach * modulus - kClearly * farthest;
  const Real slack = modulus * (f.widest_delay + (kDiscReach + 4 * kEpsilon) * f.longest_delay);
  const Real exponent = lane_abs(z.x) * f.longest_delay;
  const Real extent = modulus + 1.0 / modulus + lane_sqrt(slope + 1.0 / slope);
  const Real widened = radius + 2 * kEpsilon * modulus;
  (z - step).store(roots, row);
  roots.set(row + kResidualRow, lane_sqrt(f.value.squared_modulus()) / f.size);
  for (int lane = 0; lane < kLanesOf<Real>; ++lane) {
    const bool proven = lane_of(rouche, lane) > 0 && lane_of(reach, lane) > 0 &&
                        lane_of(slack, lane) < kExponentSlack &&
                        lane_of(exponent, lane) < kLargestExponent &&
                        lane_of(extent, lane) < kRange;
    roots.set_lane(row + kRadiusRow, lane, proven ? lane_of(widened, lane) : kInfinity);
  }
}

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION void at_points(const ExpansionKernel& kernel, Index first) {
  const LaneExpansion<Real> expansion(kernel, first);
  for (Index root = 0; root < kernel.starts.count; ++root) {
    const auto start = LaneComplex<Real>::entry_of(kernel.starts.parts, root);
    prove_disc(expansion, newton_in_lanes(expansion, start), LaneRows<Real>(kernel.roots, first),
               root * kRowsOfRoot);
  }
}

}  // namespace rightmost::detail
