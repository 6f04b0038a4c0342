#pragma once

#include <vector>

#include "models/model.hpp"

namespace rightmost::detail {

/// A diagonal block of the block-triangular form of a model, and how often it occurs.
struct Subsystem {
  Model model;
  int copies = 1;
};

/// Splits a model into the groups of states that feed back on each other. The roots of the model
/// are those of its subsystems; couplings that only feed forward drop out.
std::vector<Subsystem> split_into_subsystems(const Model& model);

}  // namespace rightmost::detail
