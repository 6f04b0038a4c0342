#pragma once

#include <utility>
#include <vector>

#include "models/model.hpp"

namespace rightmost::detail {

/// A diagonal block of the block-triangular form of a model, and how often it occurs.
struct Subsystem {
  Model model;
  int copies = 1;
};

/// For each node of a directed graph, the number of its strongly connected component.
std::vector<int> strong_components(int size, const std::vector<std::pair<int, int>>& edges);

/// Splits a model into the groups of states that feed back on each other. The roots of the model
/// are those of its subsystems; couplings that only feed forward drop out.
std::vector<Subsystem> split_into_subsystems(const Model& model);

}  // namespace rightmost::detail
