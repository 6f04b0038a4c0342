#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "models/expression_parser.hpp"

namespace rightmost::detail {

/// A coefficient that the caller computes from some of the parameters.
struct NamedFunction {
  std::vector<std::string> arguments;
  /// Gives the value, and writes a derivative for each argument unless that span is empty.
  std::function<double(std::span<const double>, std::span<double>)> evaluate;
};

/// Makes `name` stand for the function. Throws InputError if the name is taken, or an argument
/// unknown.
void bind_function(const std::string& name, const NamedFunction& function, Symbols& symbols);

}  // namespace rightmost::detail
