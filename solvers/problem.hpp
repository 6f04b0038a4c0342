#pragma once

#include "models/model.hpp"
#include "models/parameter_set.hpp"
#include "solvers/options.hpp"

namespace rightmost::detail {

/// What to solve, and how.
struct Problem {
  ParameterSet parameters;
  Model model;
  Target target;
  SolverOptions options;
  /// Known roots that say nothing of stability, and where they were written.
  std::vector<Expression> excluded = {};
  std::string excluded_place = {};
};

}  // namespace rightmost::detail
