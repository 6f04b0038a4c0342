#include "models/formulas/linearization.hpp"

#include <algorithm>
#include <utility>

#include "models/formulas/algebra.hpp"

namespace rightmost::detail {
namespace {

using Op = Expression::Op;

/// 0, but undefined where x is 0, and without an enclosure over a range that holds such a point.
Expression zero_unless_at(const Expression& x) {
  return Expression::apply(Op::divide, Expression(), x);
}

Expression strict_sign(const Expression& x) {
  return plus(applied(Op::sign, x), zero_unless_at(x));
}

/// The derivative of `op` in its first or its second argument, given its value f.
Expression partial_of(Op op, bool second, const Expression& x, const Expression& y,
                      const Expression& f) {
  using enum Expression::Op;
  const Expression one(1);
  const auto square = [](const Expression& z) { return applied(power, z, Expression(2)); };
  const auto cosine_of_arc = [&] { return applied(sqrt, minus(one, square(x))); };
  const auto logarithm = [](double base) { return applied(log, Expression(base)); };
  // clang-format off
  switch (op) {
    case divide: return second ? minus({}, over(f, y)) : over(one, y);
    case negate: return -one;
    case sin:    return applied(cos, x);
    case cos:    return minus({}, applied(sin, x));
    case tan:    return plus(one, square(f));
    case asin:   return over(one, cosine_of_arc());
    case acos:   return over(-one, cosine_of_arc());
    case atan:   return over(one, plus(one, square(x)));
    case sinh:   return applied(cosh, x);
    case cosh:   return applied(sinh, x);
    case tanh:   return minus(one, square(f));
    case exp:    return f;
    case log:    return over(one, x);
    case log10:  return over(one, times(x, logarithm(10)));
    case log2:   return over(one, times(x, logarithm(2)));
    case sqrt:   return over(Expression(0.5), f);
    case abs:    return strict_sign(x);
    case sign:   return zero_unless_at(x);
    case floor:
    case ceil:   return zero_unless_at(minus(x, f));
    // clang-format on
    case hypot:
      return Expression::apply(divide, second ? y : x, f);
    case power:
      return second ? times(f, applied(log, x)) : times(y, applied(power, x, minus(y, one)));
    case atan2:
      return plus(over(second ? minus({}, x) : y, plus(square(x), square(y))),
                  zero_unless_at(plus(applied(hypot, x, y), y)));
    default:
      return times(Expression(0.5),
                   applied((op == max) != second ? add : subtract, one, strict_sign(minus(x, y))));
  }
}

bool has_finite_slopes(const Linearized& x) {
  return std::ranges::all_of(x.slopes, [](const auto& slope) {
    return std::isfinite(slope.second.constant().value_or(0));
  });
}

Linearized product_rule(Linearized x, const Linearized& y) {
  Linearized result;
  // A smooth factor that vanishes needs no slope of the other, as in v*abs(v) at rest.
  if (!(is_exactly(y.value, 0) && has_finite_slopes(y))) result.add_slopes(y.value, x);
  if (!(is_exactly(x.value, 0) && has_finite_slopes(x))) result.add_slopes(x.value, y);
  result.value = times(std::move(x.value), y.value);
  return result;
}

Linearized chain_rule(Op op, Linearized x, const Linearized& y) {
  if (op == Op::multiply) return product_rule(std::move(x), y);
  if (op == Op::add || op == Op::subtract) {
    x.value = applied(op, std::move(x.value), y.value);
    x.add_slopes(Expression(op == Op::add ? 1 : -1), y);
    return x;
  }
  if (x.slopes.empty() && y.slopes.empty()) return {applied(op, std::move(x.value), y.value)};
  Linearized result{applied(op, x.value, y.value)};
  // Unless the exponent is positive, the slope is undefined too.
  if (op == Op::power && is_exactly(x.value, 0) && !y.value.constant()) result.value = {};
  if (!x.slopes.empty())
    result.add_slopes(partial_of(op, false, x.value, y.value, result.value), x);
  if (!y.slopes.empty()) result.add_slopes(partial_of(op, true, x.value, y.value, result.value), y);
  // At its jump such a function has no value that a factor could rely on.
  if ((op == Op::sign || op == Op::floor || op == Op::ceil) && !has_finite_slopes(result))
    result.value = Expression(kNaN);
  return result;
}

}  // namespace

Expression Linearized::slope(int variable) const {
  const auto found = slopes.find(variable);
  return found == slopes.end() ? Expression() : found->second;
}

void Linearized::add_slopes(const Expression& factor, const Linearized& other) {
  for (const auto& [variable, slope] : other.slopes) {
    Expression& sum = slopes[variable];
    sum = plus(std::move(sum), times(factor, slope));
    if (is_exactly(sum, 0)) slopes.erase(variable);
  }
}

Linearized linearize(const Expression& expression, const Replacement& replacement) {
  const auto leaf = [&](const Expression::Instruction& step) {
    std::optional<Linearized> replaced;
    if (step.op == Op::parameter) replaced = replacement(step.index);
    return replaced ? *std::move(replaced) : Linearized{Expression::leaf(step)};
  };
  return expression.fold_written<Linearized>(leaf, chain_rule);
}

Expression substituted(const Expression& expression, int parameter, const Expression& value) {
  const auto replacement = [&](int index) {
    return index == parameter ? std::optional(Linearized{value}) : std::nullopt;
  };
  return linearize(expression, replacement).value;
}

bool depends_on(const Expression& expression, int parameter) {
  return std::ranges::binary_search(expression.parameters(), parameter);
}

}  // namespace rightmost::detail
