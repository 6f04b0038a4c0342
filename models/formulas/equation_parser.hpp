#pragma once

#include <optional>
#include <string>
#include <vector>

#include "models/formulas/formula_text.hpp"

namespace rightmost::detail {

/// What a parameter index past those of the study stands for in a parsed equation.
struct StandIn {
  enum class Kind { time, integration_variable, signal, integral };

  Kind kind = Kind::time;
  std::size_t equation = 0;
  std::size_t offset = 0;
  /// A signal is that derivative of an unknown, at the time `argument`, or else now.
  int unknown = 0;
  int order = 0;
  /// For an integral, the integrand.
  std::optional<Expression> argument = std::nullopt;
  /// The limits of an integral, which may be infinite constants.
  Expression from = {};
  Expression to = {};
};

/// Equations in which each signal, integral and `t` is a parameter of its own.
struct ParsedEquations {
  std::vector<FormulaText> sources;
  /// The left sides minus the right.
  std::vector<Expression> residuals = {};
  /// In the order in which they first appear.
  std::vector<std::string> unknowns = {};
  int first_stand_in = 0;
  std::vector<StandIn> stand_ins = {};

  /// Null for a parameter of the study.
  [[nodiscard]] const StandIn* find(int parameter) const {
    return parameter < first_stand_in ? nullptr : &stand_ins[parameter - first_stand_in];
  }
  [[noreturn]] void fail(const StandIn& at, const std::string& cause) const {
    sources[at.equation].fail(at.offset, cause);
  }
};

/// Throws InputError, also unless there are as many unknowns as equations.
ParsedEquations parse_equations(std::vector<FormulaText> sources, const Symbols& symbols,
                                int first_stand_in);

}  // namespace rightmost::detail
