#pragma once

#include <functional>
#include <map>
#include <optional>

#include "models/expression.hpp"

namespace rightmost::detail {

/// A value and its exact partial derivatives. Those that are exactly zero are left out.
struct Linearized {
  Expression value;
  std::map<int, Expression> slopes = {};

  [[nodiscard]] Expression slope(int variable) const;
  /// Adds `factor` times the slopes of `other`.
  void add_slopes(const Expression& factor, const Linearized& other);
};

/// What to put for the parameter of that index; nothing keeps it.
using Replacement = std::function<std::optional<Linearized>(int)>;

/// Substitutes, and differentiates by the chain rule. At a kink or a jump, a slope is not finite.
Linearized linearize(const Expression& expression, const Replacement& replacement);

Expression substituted(const Expression& expression, int parameter, const Expression& value);
bool depends_on(const Expression& expression, int parameter);

}  // namespace rightmost::detail
