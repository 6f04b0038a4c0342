#pragma once

#include "models/tpetra/multi_vector.hpp"

namespace rightmost::detail {

/// Orthonormal long vectors that grow by blocks, with matrix-matrix products only.
class OrthonormalBasis {
 public:
  explicit OrthonormalBasis(const Layout& layout) : storage_(layout, 0) {}

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] MultiVector vectors() const { return storage_.view(0, size_); }

  /// Adds what the basis lacks to hold `block` to rounding error, and returns the block's
  /// coordinates. The block is overwritten.
  Matrix absorb(MultiVector block);
  void truncate(Index most) { size_ = std::min(size_, most); }
  /// Keeps only the combinations given by orthonormal columns.
  void rotate(const Matrix& combinations);

 private:
  void append(const MultiVector& block);

  MultiVector storage_;
  Index size_ = 0;
};

}  // namespace rightmost::detail
