#pragma once

#include "solvers/large/blocks/pencil_family.hpp"

namespace rightmost::detail {

/// A basis X in which all matrices of a family are nearly block diagonal. It proves nothing.
struct CommonBlocks {
  Matrix basis;
  /// Nearly the inverse of E X.
  Matrix inverse;
  /// For each matrix, `inverse` A X.
  std::vector<Matrix> transformed;
  /// The columns of each block.
  std::vector<std::vector<Index>> blocks;
};

/// From the eigenvectors of a random combination, which lie in the blocks. Nothing if a block has
/// more than `largest_block` states.
std::optional<CommonBlocks> find_common_blocks(const PencilFamily& family, Index largest_block);

}  // namespace rightmost::detail
