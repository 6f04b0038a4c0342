#include "models/formulas/algebra.hpp"

#include <fmt/core.h>

#include <stdexcept>
#include <utility>

#include "models/expression_parser.hpp"
#include "models/interval_functions.hpp"
#include "models/limits.hpp"

namespace rightmost::detail {
namespace {

using Op = Expression::Op;

Expression checked(Expression expression) {
  if (expression.length() <= kLongestExpression) return expression;
  throw std::length_error(
      fmt::format("a coefficient grows too long as the model is worked out; the limit is {} steps",
                  kLongestExpression));
}

/// What is undefined stays so, even times zero.
bool is_undefined(const Expression& expression) {
  return !std::isfinite(expression.constant().value_or(0));
}

bool is_negation_of(const Expression& a, const Expression& b) {
  const bool may_be = a.constant() ? b.constant().has_value() : a.length() == b.length() + 1;
  return may_be && are_written_alike(a, -b);
}

/// A text, how tightly it binds, and whether a minus sign is still to be put in front.
struct Printed {
  enum Level { sum, product, atom };
  std::string text;
  Level level = atom;
  bool negative = false;

  [[nodiscard]] std::string at_least(Level least) const {
    return level < least ? "(" + text + ")" : text;
  }
  [[nodiscard]] Printed with_sign() const {
    return negative ? Printed{"-" + at_least(product), sum} : *this;
  }
};

Printed print_step(Op op, Printed x, const Printed& y) {
  if (op == Op::negate) return {std::move(x.text), x.level, !x.negative};
  if (op == Op::add || op == Op::subtract) {
    const bool subtracts = (op == Op::subtract) != y.negative;
    return {
        x.with_sign().text + (subtracts ? " - " + y.at_least(Printed::product) : " + " + y.text),
        Printed::sum};
  }
  if (op == Op::multiply || op == Op::divide) {
    return {x.at_least(Printed::product) + (op == Op::divide ? "/" + y.at_least(Printed::atom)
                                                             : "*" + y.at_least(Printed::product)),
            Printed::product, x.negative != y.negative};
  }
  if (op == Op::power) {
    return {x.with_sign().at_least(Printed::atom) + "^" + y.with_sign().at_least(Printed::atom),
            Printed::product};
  }
  const std::string second = Expression::arity(op) == 2 ? ", " + y.with_sign().text : "";
  return {fmt::format("{}({}{})", function_name(op), x.with_sign().text, second)};
}

}  // namespace

bool are_written_alike(const Expression& a, const Expression& b) {
  return a == b && !is_undefined(a) && a.written() == b.written();
}

bool is_exactly(const Expression& expression, double value) {
  return expression.constant() == value && range_of(expression, {}).is_point();
}

Expression plus(Expression a, const Expression& b) {
  if (is_exactly(a, 0)) return b;
  if (is_exactly(b, 0)) return a;
  if (is_negation_of(a, b) || is_negation_of(b, a)) return {};
  return checked(Expression::apply(Op::add, std::move(a), b));
}

Expression minus(Expression a, const Expression& b) {
  if (is_exactly(b, 0)) return a;
  if (is_exactly(a, 0)) return -b;
  if (are_written_alike(a, b)) return {};
  return checked(Expression::apply(Op::subtract, std::move(a), b));
}

Expression times(Expression a, const Expression& b) {
  if ((is_exactly(a, 0) && !is_undefined(b)) || (is_exactly(b, 0) && !is_undefined(a))) return {};
  if (is_exactly(a, -1)) return -b;
  if (is_exactly(b, -1)) return -a;
  return checked(Expression::apply(Op::multiply, std::move(a), b));
}

Expression over(Expression a, const Expression& b) {
  if (!b.is_zero() && !is_undefined(b)) {
    if (is_exactly(a, 0) || is_exactly(b, 1)) return a;
    if (is_exactly(b, -1)) return -a;
    if (are_written_alike(a, b)) return Expression(1);
  }
  return checked(Expression::apply(Op::divide, std::move(a), b));
}

Expression applied(Op op, Expression a, const Expression& b) {
  if (op == Op::add) return plus(std::move(a), b);
  if (op == Op::subtract) return minus(std::move(a), b);
  if (op == Op::multiply) return times(std::move(a), b);
  if (op == Op::divide) return over(std::move(a), b);
  if (op == Op::negate) return minus({}, a);
  if (op == Op::power && (is_exactly(b, 1) || is_exactly(a, 1))) return a;
  return checked(Expression::arity(op) == 1 ? Expression::apply(op, std::move(a))
                                            : Expression::apply(op, std::move(a), b));
}

Expression without_signs(const Expression& expression) {
  struct Signed {
    Expression value;
    bool negative = false;
    [[nodiscard]] Expression whole() const { return negative ? -value : value; }
  };
  const auto leaf = [](const Expression::Instruction& step) {
    const Expression value = Expression::leaf(step);
    return step.value < 0 && step.radius == 0 ? Signed{-value, true} : Signed{value};
  };
  const auto step = [](Op op, Signed x, const Signed& y) -> Signed {
    if (op == Op::negate) return {std::move(x.value), !x.negative};
    if (op == Op::multiply || op == Op::divide)
      return {applied(op, std::move(x.value), y.value), x.negative != y.negative};
    if (op != Op::add && op != Op::subtract) return {applied(op, x.whole(), y.whole())};
    const bool adds = (op == Op::add) == (x.negative == y.negative);
    return {applied(adds ? Op::add : Op::subtract, std::move(x.value), y.value), x.negative};
  };
  return expression.fold_written<Signed>(leaf, step).whole();
}

std::string text_of(const Expression& expression, std::span<const std::string> names) {
  const auto leaf = [names](const Expression::Instruction& step) {
    if (step.op == Op::parameter) return Printed{names[step.index]};
    if (step.function) return Printed{"function"};
    return Printed{fmt::format("{:.10g}", std::abs(step.value)), Printed::atom, step.value < 0};
  };
  const Expression shown = expression.constant() ? Expression(*expression.constant()) : expression;
  return shown.fold_written<Printed>(leaf, print_step).with_sign().text;
}

bool are_written_alike(const ComplexExpression& a, const ComplexExpression& b) {
  return are_written_alike(a.real, b.real) && are_written_alike(a.imag, b.imag);
}

ComplexExpression operator+(const ComplexExpression& a, const ComplexExpression& b) {
  return {plus(a.real, b.real), plus(a.imag, b.imag)};
}

ComplexExpression operator-(const ComplexExpression& a) {
  return {minus({}, a.real), minus({}, a.imag)};
}

ComplexExpression operator*(const ComplexExpression& a, const ComplexExpression& b) {
  if (a.is_real() && b.is_real()) return {times(a.real, b.real)};
  return {minus(times(a.real, b.real), times(a.imag, b.imag)),
          plus(times(a.real, b.imag), times(a.imag, b.real))};
}

ComplexExpression operator/(const ComplexExpression& a, const ComplexExpression& b) {
  if (b.is_real()) return {over(a.real, b.real), a.is_real() ? a.imag : over(a.imag, b.real)};
  return a * b.conjugate() / ComplexExpression{plus(times(b.real, b.real), times(b.imag, b.imag))};
}

ComplexExpression exponential(const ComplexExpression& a) {
  const Expression size = applied(Op::exp, a.real);
  if (a.is_real()) return {size};
  return {times(size, applied(Op::cos, a.imag)), times(size, applied(Op::sin, a.imag))};
}

}  // namespace rightmost::detail
