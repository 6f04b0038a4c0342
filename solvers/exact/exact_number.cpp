#include "solvers/exact/exact_number.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>

#include "models/interval_functions.hpp"

namespace rightmost::detail {
namespace {

Rational scaled(std::int64_t digits, unsigned base, int exponent) {
  const Integer power = pow(Integer(base), static_cast<unsigned>(std::abs(exponent)));
  return exponent < 0 ? Rational(Integer(digits), power) : Rational(digits * power);
}

Rational binary_value(double x) {
  constexpr int kBits = std::numeric_limits<double>::digits;
  int exponent = 0;
  const double fraction = std::frexp(x, &exponent);
  return scaled(static_cast<std::int64_t>(std::ldexp(fraction, kBits)), 2, exponent - kBits);
}

Rational decimal_value(double x) {
  std::array<char, 32> text{};
  const char* end = std::to_chars(text.data(), text.data() + text.size(), std::abs(x),
                                  std::chars_format::scientific)
                        .ptr;
  std::int64_t digits = 0;
  int places = -1;
  const char* next = text.data();
  for (; *next != 'e'; ++next) {
    if (*next == '.') continue;
    digits = 10 * digits + (*next - '0');
    ++places;
  }
  int exponent = 0;
  std::from_chars(next + (next[1] == '+' ? 2 : 1), end, exponent);
  return scaled(x < 0 ? -digits : digits, 10, exponent - places);
}

Interval enclosure(const ExactNumber& x) {
  const auto mid = static_cast<double>(to_long_float(x.mid));
  if (!std::isfinite(mid)) return Interval::entire();
  const double rounding = binary_value(mid) == x.mid ? 0 : kEpsilon * std::abs(mid) + kUnderflow;
  return Interval::around({mid, x.radius + rounding});
}

ExactNumber enclosed(Interval range) {
  const Ball ball = range.ball();
  if (!std::isfinite(ball.size())) return {0, kInfinity};
  return {binary_value(ball.mid), ball.radius};
}

/// Fractions longer than this are rounded, so that a hostile expression cannot fill the memory.
constexpr std::size_t kMostBits = 20'000;

std::size_t bits_of(const Rational& x) {
  return x == 0 ? 0 : msb(abs(numerator(x))) + msb(denominator(x)) + 2;
}

ExactNumber exact_step(Expression::Op op, ExactNumber x, const ExactNumber& y) {
  using Op = Expression::Op;
  const bool fractions = x.radius == 0 && y.radius == 0;
  if (bits_of(x.mid) + bits_of(y.mid) <= kMostBits) {
    if (op == Op::negate) return {-x.mid, x.radius};
    if (op == Op::add) return x += y;
    if (op == Op::subtract) return x += {-y.mid, y.radius};
    if (op == Op::multiply) return x * y;
    if (op == Op::divide && y.radius == 0 && y.mid != 0) return x * ExactNumber{1 / y.mid};
    if (op == Op::abs) return {abs(x.mid), x.radius};
    if (fractions && (op == Op::min || op == Op::max))
      return (x.mid < y.mid) == (op == Op::min) ? x : y;
    if (fractions && op == Op::power && x.mid != 0 && denominator(y.mid) == 1 &&
        abs(numerator(y.mid)) * bits_of(x.mid) <= kMostBits) {
      const auto exponent = static_cast<unsigned>(abs(numerator(y.mid)));
      const Rational power(pow(numerator(x.mid), exponent), pow(denominator(x.mid), exponent));
      return {y.mid < 0 ? 1 / power : power};
    }
  }
  return enclosed(range_of(op, enclosure(x), enclosure(y)));
}

}  // namespace

LongFloat to_long_float(const Rational& x) {
  return LongFloat(numerator(x)) / LongFloat(denominator(x));
}

double size_of(const Rational& x) {
  return x == 0 ? 0 : std::abs(static_cast<double>(to_long_float(x))) * kRoundUp + kUnderflow;
}

ExactNumber ExactNumber::read(double x, Reading reading) {
  if (!std::isfinite(x)) return {0, kInfinity};
  return {reading == Reading::binary ? binary_value(x) : decimal_value(x)};
}

ExactNumber ExactNumber::of(const Expression& expression, std::span<const double> parameters,
                            Reading reading) {
  const auto leaf = [&](const Expression::Instruction& step) {
    if (step.op == Expression::Op::parameter) return read(parameters[step.index], reading);
    if (step.function && step.function->range) {
      std::vector<Interval> point(parameters.size());
      std::ranges::transform(parameters, point.begin(), as_written);
      return enclosed(step.function->range(point));
    }
    if (step.function) return read(step.function->value(parameters), reading);
    return step.radius == 0 ? read(step.value, reading)
                            : enclosed(Interval::around({step.value, step.radius}));
  };
  return expression.fold_written<ExactNumber>(leaf, exact_step);
}

ExactNumber& ExactNumber::operator+=(const ExactNumber& other) {
  mid += other.mid;
  radius = (radius + other.radius) * kRoundUp;
  return *this;
}

ExactNumber ExactNumber::operator*(const ExactNumber& other) const {
  ExactNumber product{mid * other.mid};
  if (radius == 0 && other.radius == 0) return product;
  Ball bound;
  bound.add_product({0, radius}, {size_of(other.mid), other.radius});
  bound.add_product({size_of(mid), 0}, {0, other.radius});
  product.radius = bound.radius * kRoundUp;
  return product;
}

}  // namespace rightmost::detail
