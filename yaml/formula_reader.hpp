#pragma once

#include "models/model.hpp"
#include "yaml/scope.hpp"

namespace rightmost::detail {

/// The kinds of model that are written as formulas.
Model read_equations(const Node& node, Scope& scope);
Model read_characteristic(const Node& node, Scope& scope);
Model read_feedback(const Node& node, Scope& scope);

}  // namespace rightmost::detail
