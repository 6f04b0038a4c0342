#pragma once

#include <span>
#include <string>

#include "models/expression.hpp"
#include "models/scalar.hpp"

// Arithmetic on expressions that leaves out what is exactly zero, and rounds nothing. All throw
// std::length_error past the limits of an expression.

namespace rightmost::detail {

bool are_written_alike(const Expression& a, const Expression& b);
bool is_exactly(const Expression& expression, double value);

Expression plus(Expression a, const Expression& b);
Expression minus(Expression a, const Expression& b);
Expression times(Expression a, const Expression& b);
Expression over(Expression a, const Expression& b);
/// Any operation. A function of one argument ignores b.
Expression applied(Expression::Op op, Expression a, const Expression& b = {});

/// The same with the minus signs of each product gathered, so that -(-a*b) is written as a*b.
Expression without_signs(const Expression& expression);

/// As a user would type it, given the names of the parameters.
std::string text_of(const Expression& expression, std::span<const std::string> names);

struct ComplexExpression {
  Expression real;
  Expression imag = {};

  [[nodiscard]] bool is_real() const { return is_exactly(imag, 0); }
  [[nodiscard]] bool is_zero() const { return is_exactly(real, 0) && is_real(); }
  [[nodiscard]] ComplexExpression conjugate() const { return {real, minus({}, imag)}; }
  [[nodiscard]] Complex operator()(std::span<const double> parameters) const {
    return {real(parameters), imag(parameters)};
  }
};

bool are_written_alike(const ComplexExpression& a, const ComplexExpression& b);
ComplexExpression operator+(const ComplexExpression& a, const ComplexExpression& b);
ComplexExpression operator-(const ComplexExpression& a);
ComplexExpression operator*(const ComplexExpression& a, const ComplexExpression& b);
ComplexExpression operator/(const ComplexExpression& a, const ComplexExpression& b);
ComplexExpression exponential(const ComplexExpression& a);

}  // namespace rightmost::detail
