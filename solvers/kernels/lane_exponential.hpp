#pragma once

// exp(u + iv) = 2^k (-1)^q exp(r) (cos p + i sin p), with u = k log 2 + r and v = q pi + p, by
// Taylor polynomials in r and p. Its error is docs/verification.md, (A5).

#include <numbers>

#include "solvers/kernels/lane_numbers.hpp"

namespace rightmost::detail {

/// (A5) holds up to this |u|, which leaves room in the range of double.
inline constexpr double kLargestExponent = 500;
/// The error of (A5) in units of kEpsilon, besides what grows with the exponent.
inline constexpr double kExponentialUnits = 24;

template <int N>
inline constexpr double kFactorial = N* kFactorial<N - 1>;
template <>
inline constexpr double kFactorial<0> = 1;

/// The sum of x^j / (First + j Step)! as far as Last!, by Horner's rule.
template <int First, int Step, int Last, class Real>
KOKKOS_FORCEINLINE_FUNCTION Real factorial_series(Real x) {
  constexpr double kCoefficient = 1 / kFactorial<First>;
  if constexpr (First == Last) {
    return in_all_lanes<Real>(kCoefficient);
  } else {
    return factorial_series<First + Step, Step, Last>(x) * x + kCoefficient;
  }
}

template <class Real>
struct LaneExponential {
  LaneComplex<Real> value;
  Real modulus;
};

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION LaneExponential<Real> lane_exp(const LaneComplex<Real>& z) {
  // Adding it rounds to a whole number, which then stands in the lowest bits.
  constexpr double kRounder = 0x1.8p52;
  constexpr unsigned kExponentBit = 52;
  constexpr unsigned kSignBit = 63;
  const Real k = z.x * std::numbers::log2e + kRounder;
  const Real q = z.y * std::numbers::inv_pi + kRounder;
  const Real r = z.x - (k - kRounder) * std::numbers::ln2;
  const Real p = z.y - (q - kRounder) * std::numbers::pi;

  const auto power = with_same_bits<Real>((bits_of(k) << kExponentBit) + bits_of(1.0));
  const Real modulus = power * factorial_series<0, 1, 13>(r);
  const auto factor = with_same_bits<Real>(bits_of(modulus) ^ (bits_of(q) << kSignBit));
  const Real square = -(p * p);
  const LaneComplex<Real> turn{factorial_series<0, 2, 22>(square),
                               p * factorial_series<1, 2, 21>(square)};
  return {turn * factor, modulus};
}

}  // namespace rightmost::detail
