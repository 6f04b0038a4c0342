#pragma once

#include "models/model.hpp"
#include "yaml/scope.hpp"

namespace rightmost::detail {

/// Reads a `closed-loop` model. The free entries of its controller become design variables.
Model read_closed_loop(const Node& node, Scope& scope);

}  // namespace rightmost::detail
