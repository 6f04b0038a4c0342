#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "models/expression.hpp"
#include "models/interval.hpp"

namespace rightmost::detail {

/// The value of a callback that can say why it is not finite at a point.
struct ExplainedValue {
  std::function<double(std::span<const double>)> value;
  std::function<std::string(std::span<const double>)> why_undefined;

  double operator()(std::span<const double> parameters) const { return value(parameters); }
};

/// What the first undefined callback of the expression says; empty if none explains itself.
std::string why_undefined(const Expression& expression, std::span<const double> parameters);

/// A factor that is 1 where `holds`, and undefined elsewhere, so that those points fail for
/// `reason`. `parameters` are those that it reads. Without `holds_over`, a box is judged by its
/// middle and two far corners.
Expression one_where(std::function<bool(std::span<const double>)> holds,
                     std::vector<int> parameters, std::string reason, std::uint64_t identity,
                     std::function<bool(std::span<const Interval>)> holds_over = {});

/// A number for a callback that a model makes, apart from those of a caller's functions.
int callback_number(std::uint64_t identity);

}  // namespace rightmost::detail
