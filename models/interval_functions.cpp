#include "models/interval_functions.hpp"

#include <numbers>
#include <utility>

namespace rightmost::detail {
namespace {

/// The error that the C library's functions are taken to stay within: docs/verification.md, (A2).
constexpr double kLibraryUnits = 4;
/// Less than the distance between two extremes of a sine, or two poles of a tangent.
constexpr double kUnderHalfTurn = 3;

Interval from_library(double first, double second) {
  if (std::isnan(first + second)) return Interval::entire();
  const Interval result = widened(std::min(first, second), std::max(first, second), kLibraryUnits);
  return {result.low - kUnderflow, result.high + kUnderflow};
}

Interval clipped(Interval x, double least, double most) {
  return {std::clamp(x.low, least, most), std::clamp(x.high, least, most)};
}

Interval magnitudes(Interval x) {
  if (x.holds(0)) return {0, std::max(-x.low, x.high)};
  return x.low > 0 ? x : -x;
}

Interval monotone(Expression::Op op, Interval x) {
  const double first = Expression::value_of(op, x.low, 0);
  if (x.is_zero() && (first == 0 || first == 1)) return {first, first};
  return from_library(first, Expression::value_of(op, x.high, 0));
}

Interval wave(Expression::Op op, Interval x) {
  if (!(x.high - x.low < kUnderHalfTurn)) return {-1, 1};
  const auto slope = [op](double at) {
    return op == Expression::Op::sin ? std::cos(at) : -std::sin(at);
  };
  Interval result = monotone(op, x);
  if (slope(x.low) > 0 && slope(x.high) < 0) result.high = 1;
  if (slope(x.low) < 0 && slope(x.high) > 0) result.low = -1;
  return result;
}

Interval square_root(Interval x) {
  x = clipped(x, 0, kInfinity);
  const Interval root{std::sqrt(x.low), std::sqrt(x.high)};
  return x.is_point() && (root * root).is_point() && root.low * root.low == x.low
             ? root
             : widened(root.low, root.high, 1);
}

Interval whole_power(Interval x, long exponent) {
  Interval result{1, 1};
  bool started = false;
  for (long rest = std::abs(exponent); rest > 0; rest /= 2) {
    if (rest % 2 == 1) result = std::exchange(started, true) ? result * x : x;
    if (rest > 1) x = magnitudes(x) * magnitudes(x);
  }
  return exponent < 0 ? Interval{1, 1} / result : result;
}

/// For a function that is monotone in each argument.
Interval by_corners(Expression::Op op, Interval x, Interval y) {
  const auto along = [&](double at) {
    return from_library(Expression::value_of(op, at, y.low), Expression::value_of(op, at, y.high));
  };
  return hull(along(x.low), along(x.high));
}

Interval power(Interval x, Interval y) {
  constexpr double kLargestWhole = 4096;
  if (y.is_point() && y.low == std::floor(y.low) && std::abs(y.low) <= kLargestWhole)
    return whole_power(x, std::lround(y.low));
  const Interval sizes = by_corners(Expression::Op::power, magnitudes(x), y);
  // A negative base is defined at whole exponents, with either sign.
  return x.low < 0 && std::floor(y.high) >= y.low ? hull(sizes, -sizes) : sizes;
}

}  // namespace

Interval range_of(Expression::Op op, Interval x, Interval y) {
  using enum Expression::Op;
  // clang-format off
  switch (op) {
    case add:      return x + y;
    case subtract: return x + -y;
    case multiply: return x * y;
    case divide:   return x / y;
    case power:    return detail::power(x, y);
    case negate:   return -x;
    case abs:      return magnitudes(x);
    case sqrt:     return square_root(x);
    case sin:
    case cos:      return wave(op, x);
    case cosh:     return monotone(op, magnitudes(x));
    case asin:
    case acos:     return monotone(op, clipped(x, -1, 1));
    case log:
    case log10:
    case log2:     return monotone(op, clipped(x, 0, kInfinity));
    case hypot:    return by_corners(op, magnitudes(x), magnitudes(y));
    // clang-format on
    case min:
    case max:
    case sign:
    case floor:
    case ceil:
      return {Expression::value_of(op, x.low, y.low), Expression::value_of(op, x.high, y.high)};
    case tan:
      return x.high - x.low < kUnderHalfTurn && std::cos(x.low) * std::cos(x.high) > 0
                 ? monotone(op, x)
                 : Interval::entire();
    case atan2:
      return y.low > 0 || !x.holds(0) ? by_corners(op, x, y)
                                      : from_library(-std::numbers::pi, std::numbers::pi);
    default:
      return monotone(op, x);
  }
}

Interval range_of(const Expression& expression, std::span<const Interval> parameters) {
  const auto leaf = [parameters](const Expression::Instruction& step) {
    if (step.op == Expression::Op::parameter) return parameters[step.index];
    if (step.op == Expression::Op::constant)
      return step.radius == 0 ? as_written(step.value)
                              : Interval::around({step.value, step.radius});
    if (step.function->range) return step.function->range(parameters);
    // Of a caller's function, only the value at a point is known.
    std::vector<double> values;
    for (const Interval& range : parameters) values.push_back(range.ball().mid);
    for (const int index : step.function->parameters) {
      const Interval point = as_written(values[index]);
      if (parameters[index].low < point.low || parameters[index].high > point.high)
        return Interval::entire();
    }
    return as_written(step.function->value(values));
  };
  return expression.fold_written<Interval>(
      leaf, [](Expression::Op op, Interval x, Interval y) { return range_of(op, x, y); });
}

bool is_exactly_zero(const Expression& expression) {
  return expression.is_zero() && range_of(expression, {}).is_zero();
}

}  // namespace rightmost::detail
