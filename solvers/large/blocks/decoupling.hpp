#pragma once

#include <optional>
#include <vector>

#include "solvers/large/large_model.hpp"

namespace rightmost::detail {

/// Small explicit models that have the roots of a large one, as identical agents on a graph do, or
/// a PDE with constant coefficients: docs/verification.md, (L6).
struct Decoupling {
  struct Block {
    /// Each term has all its entries.
    Model model;
    /// For each term, the 2-norm of what stands for the errors and the coupling to other blocks.
    std::vector<double> errors;
    /// A rate typical of the whole model.
    double rate = 1;
  };
  std::vector<Block> blocks;
};

/// Nothing unless the terms share invariant subspaces of at most `largest_block` dimensions, up to
/// rounding. `written` has the expressions of the shapes and delays.
std::optional<Decoupling> decouple(const LargeModel& model, const WrittenModel& written,
                                   Index largest_block);

}  // namespace rightmost::detail
