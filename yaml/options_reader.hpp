#pragma once

#include "models/expression_parser.hpp"
#include "solvers/design/objective.hpp"
#include "solvers/options.hpp"
#include "yaml/node.hpp"

namespace rightmost::detail {

SolverOptions read_solver_options(const Node& node, const Symbols& constants,
                                  std::vector<std::string>& warnings);
Target read_target(const Node& node, const Symbols& constants);
/// Both change only what the node gives.
void read_objective(const Node& node, const Symbols& constants, Objective& objective);
void read_optimizer_options(const Node& node, const Symbols& constants, OptimizerOptions& options);

}  // namespace rightmost::detail
