#pragma once

#include <string>
#include <vector>

#include "models/formulas/reading.hpp"
#include "models/parameter_range.hpp"
#include "solvers/design/objective.hpp"
#include "solvers/problem.hpp"
#include "yaml/document.hpp"

namespace rightmost::detail {

/// A study with its files read and its names resolved.
struct CompiledStudy {
  Problem problem;
  Objective objective;
  OptimizerOptions optimizer;
  /// What the user should know about how the study was understood.
  std::vector<std::string> notes;
  /// A line for each value, matrix and file, as it was read.
  std::vector<std::string> inputs;
  FormulaReading formulas;
  std::vector<ParameterRange> ranges;
};

/// Throws InputError. It does not communicate; `ranks` only decides which rows a generator builds.
CompiledStudy read_study(const Document& document, const Communicator& ranks = {});

}  // namespace rightmost::detail
