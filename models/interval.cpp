#include "models/interval.hpp"

#include <bit>
#include <cstdint>

namespace rightmost::detail {
namespace {

Interval around_corners(double a, double b, double c, double d) {
  if (std::isnan(a + b + c + d)) return Interval::entire();
  Interval result = widened(std::min({a, b, c, d}), std::max({a, b, c, d}), 1);
  return {result.low - kUnderflow, result.high + kUnderflow};
}

}  // namespace

Interval Interval::around(Ball ball) {
  const double radius = ball.radius * kRoundUp;
  return Interval{ball.mid, ball.mid} + Interval{-radius, radius};
}

Ball Interval::ball() const {
  if (is_point()) return {low, 0};
  const double mid = low / 2 + high / 2;
  return {mid, std::max(high - mid, mid - low) * kRoundUp};
}

Interval as_written(double x) {
  constexpr int kFractionBits = 52;
  constexpr int kBias = 1023;
  constexpr double kLongestDecimal = 1e15;
  if (x == 0) return {};
  // With k binary places, x has k decimal places too.
  const auto bits = std::bit_cast<std::uint64_t>(std::abs(x));
  const int places = kFractionBits - std::countr_zero(bits | std::uint64_t{1} << kFractionBits) -
                     (static_cast<int>(bits >> kFractionBits) - kBias);
  if (places <= 21) {
    double digits = std::abs(x);
    for (int place = 0; place < places; ++place) digits *= 10;
    if (digits < kLongestDecimal) return {x, x};
  }
  const Interval near = widened(x, x, 1);
  constexpr double kLeast = std::numeric_limits<double>::denorm_min();
  return {near.low - kLeast, near.high + kLeast};
}

Interval widened(double low, double high, double units) {
  const Interval result{low - units * kEpsilon * std::abs(low),
                        high + units * kEpsilon * std::abs(high)};
  return result.low <= result.high ? result : Interval::entire();
}

Interval operator+(Interval a, Interval b) {
  if (a.is_zero() || b.is_zero()) return a.is_zero() ? b : a;
  const double sum = a.low + b.low;
  const bool exact = a.is_point() && b.is_point() && sum - a.low == b.low && sum - b.low == a.low;
  return exact ? Interval{sum, sum} : widened(sum, a.high + b.high, 1);
}

Interval operator*(Interval a, Interval b) {
  if (a.is_zero() || b.is_zero()) return {};
  const double product = a.low * b.low;
  if (a.is_point() && b.is_point() && std::abs(product) > kUnderflow &&
      std::fma(a.low, b.low, -product) == 0) {
    return {product, product};
  }
  return around_corners(product, a.low * b.high, a.high * b.low, a.high * b.high);
}

Interval operator/(Interval a, Interval b) {
  if (b.holds(0)) return Interval::entire();
  if (a.is_zero()) return {};
  const double quotient = a.low / b.low;
  if (a.is_point() && b.is_point() && std::abs(a.low) > kUnderflow &&
      std::fma(quotient, b.low, -a.low) == 0) {
    return {quotient, quotient};
  }
  return around_corners(quotient, a.low / b.high, a.high / b.low, a.high / b.high);
}

}  // namespace rightmost::detail
