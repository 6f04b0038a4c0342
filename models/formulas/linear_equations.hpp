#pragma once

#include <optional>
#include <vector>

#include "models/formulas/equation_parser.hpp"
#include "models/formulas/kernel.hpp"

namespace rightmost::detail {

/// An equation, to first order in the deviations of the unknowns from constant values.
struct LinearEquation {
  /// coefficient times a derivative of an unknown at t - delay.
  struct Lumped {
    const StandIn* signal;
    Expression coefficient;
    Expression delay;
  };
  /// The integral over r of the kernel times a derivative of an unknown at t - r. A limit that is
  /// left out is infinite.
  struct Distributed {
    const StandIn* signal;
    Expression kernel;
    std::vector<KernelMode> modes;
    std::optional<Expression> from;
    std::optional<Expression> to;
  };

  /// The residual at the constant values.
  Expression value;
  std::vector<Lumped> lumped = {};
  std::vector<Distributed> distributed = {};
};

/// Indices of parameters that are free for use, below the stand-ins and above the study's own.
struct SpareParameters {
  /// The variable of the kernels.
  int lag;
  int time;
};

/// With each unknown at its value in `rest`. A delay that depends on the state is frozen there.
/// Throws InputError.
std::vector<LinearEquation> linearize_equations(const ParsedEquations& parsed,
                                                const std::vector<Expression>& rest,
                                                SpareParameters spare);

}  // namespace rightmost::detail
