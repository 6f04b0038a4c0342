#pragma once

#include <set>
#include <string>

#include "models/expression_parser.hpp"
#include "models/formulas/reading.hpp"
#include "models/parameter_range.hpp"
#include "models/parameter_set.hpp"
#include "yaml/document.hpp"
#include "yaml/reading_log.hpp"

namespace rightmost::detail {

/// The names that a study has defined so far, while it is read.
struct Scope {
  const Document& document;
  ReadingLog& log;
  ParameterSet parameters;
  /// Every name, and those whose value is fixed.
  Symbols symbols;
  Symbols constants;
  /// Names that a change introduced and that nothing has claimed yet.
  std::set<std::string> unclaimed;
  FormulaReading formulas = {};
  std::vector<ParameterRange> ranges = {};
};

}  // namespace rightmost::detail
