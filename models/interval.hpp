#pragma once

#include <algorithm>

#include "models/scalar.hpp"

// Nothing here switches the rounding mode, which optimizers and the C library do not respect.
// Results are computed to nearest and then widened. docs/verification.md, (A1) to (A3).

namespace rightmost::detail {

/// Covers whatever a product can lose to underflow.
inline constexpr double kUnderflow = 1e-290;
/// Covers the rounding of a bound that is itself a sum of up to a million positive products.
inline constexpr double kRoundUp = 1 + 1e-9;

/// A number within `radius` of `mid`.
struct Ball {
  double mid = 0;
  double radius = 0;

  [[nodiscard]] bool is_zero() const { return mid == 0 && radius == 0; }
  [[nodiscard]] bool may_be_zero() const { return !(std::abs(mid) > radius * kRoundUp); }
  /// No member is larger in modulus.
  [[nodiscard]] double size() const { return std::abs(mid) + radius; }

  /// Adds a b. The radius is not rounded up: whoever uses it last applies kRoundUp.
  void add_product(Ball a, Ball b) {
    const double product = a.mid * b.mid;
    mid += product;
    radius += std::abs(a.mid) * b.radius + a.radius * b.size() +
              kEpsilon / 2 * (std::abs(product) + std::abs(mid));
    if (std::abs(product) < kUnderflow && !a.is_zero() && !b.is_zero()) radius += kUnderflow;
  }
};

/// A number from `low` to `high`.
struct Interval {
  double low = 0;
  double high = 0;

  static Interval entire() { return {-kInfinity, kInfinity}; }
  static Interval around(Ball ball);

  [[nodiscard]] bool is_point() const { return low == high; }
  [[nodiscard]] bool is_zero() const { return low == 0 && high == 0; }
  [[nodiscard]] bool holds(double x) const { return low <= x && x <= high; }
  [[nodiscard]] Ball ball() const;
};

/// Holds both readings of a number: the double itself, and any decimal that rounds to it. It is a
/// point if the double is a decimal of at most 15 digits, such as 3 or 0.125.
Interval as_written(double x);

inline Interval hull(Interval a, Interval b) {
  return {std::min(a.low, b.low), std::max(a.high, b.high)};
}
/// Moves both ends outwards by that many units of rounding. Entire if either is NaN.
Interval widened(double low, double high, double units);

inline Interval operator-(Interval a) { return {-a.high, -a.low}; }
Interval operator+(Interval a, Interval b);
Interval operator*(Interval a, Interval b);
Interval operator/(Interval a, Interval b);

}  // namespace rightmost::detail
