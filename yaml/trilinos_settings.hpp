#pragma once

#include <string>
#include <vector>

#include "solvers/options.hpp"
#include "yaml/node.hpp"

namespace rightmost::detail {

/// Reads `solver.linear`, and warns of settings that will have no effect.
LinearOptions read_linear_options(const Node& node, std::vector<std::string>& warnings);

}  // namespace rightmost::detail
