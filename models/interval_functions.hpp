#pragma once

#include <span>

#include "models/expression.hpp"
#include "models/interval.hpp"

namespace rightmost::detail {

/// Holds the value of `op` wherever in x and y it is defined. A function of one argument ignores y.
Interval range_of(Expression::Op op, Interval x, Interval y);

/// Holds the value of an expression as it was written, for all parameters in their ranges.
Interval range_of(const Expression& expression, std::span<const Interval> parameters);

/// Whether the expression is 0 as written, and not just after rounding.
bool is_exactly_zero(const Expression& expression);

}  // namespace rightmost::detail
