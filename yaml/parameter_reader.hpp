#pragma once

#include <cstdint>

#include "yaml/scope.hpp"

namespace rightmost::detail {

/// Reads `parameters`, `points`, `samples` and `seed`, and binds the caller's functions.
Scope read_parameters(const Document& document, ReadingLog& log);

/// Adds a design variable from {start, bounds}.
void read_design_variable(const std::string& name, const Node& node, Scope& scope);
void add_design_variable(const std::string& name, double start, double lower, double upper,
                         Scope& scope);

std::uint64_t read_seed(const Node& root);

}  // namespace rightmost::detail
