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

  /// Whether some roots do not count, so that only the certificate can name the abscissa.
  [[nodiscard]] bool leaves_out_roots() const {
    return !excluded.empty() || !model.added_roots.empty();
  }
};

}  // namespace rightmost::detail
