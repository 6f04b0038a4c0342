#pragma once

#include "models/closed_loop.hpp"
#include "yaml/scope.hpp"

namespace rightmost::detail {

/// Reads a `closed-loop` model. The free entries of its controller become design variables.
/// A, B, C, D and mass. `what` names it in messages.
StateSpace read_state_space(const Node& node, const Scope& scope, std::string_view what);

Model read_closed_loop(const Node& node, Scope& scope);

}  // namespace rightmost::detail
