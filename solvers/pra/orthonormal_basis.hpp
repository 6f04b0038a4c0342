#pragma once

#include "solvers/pra/growing_block.hpp"

namespace rightmost::detail {

/// Orthonormal long vectors that grow by blocks, with matrix-matrix products only.
class OrthonormalBasis : GrowingBlock {
 public:
  using GrowingBlock::GrowingBlock;
  /// Its combinations must be orthonormal.
  using GrowingBlock::rotate;
  using GrowingBlock::size;
  using GrowingBlock::truncate;
  using GrowingBlock::vectors;

  /// Adds what the basis lacks to hold `block` to rounding error, and returns the block's
  /// coordinates. The block is overwritten.
  Matrix absorb(MultiVector block);
};

}  // namespace rightmost::detail
