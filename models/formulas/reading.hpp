#pragma once

#include <string>
#include <vector>

#include "models/expression.hpp"

namespace rightmost::detail {

/// The value of an unknown at the equilibrium.
struct RestValue {
  std::string name;
  Expression value;
};

/// How the formulas of a model were understood. It is empty for the other kinds of model.
struct FormulaReading {
  struct Line {
    std::string place;
    std::string text;
  };
  std::vector<Line> lines = {};
  /// Only for nonlinear equations.
  std::vector<RestValue> equilibrium = {};
};

}  // namespace rightmost::detail
