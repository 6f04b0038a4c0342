#pragma once

#include <algorithm>

#include "models/tpetra/multi_vector.hpp"

namespace rightmost::detail {

/// Long vectors that gain columns.
class GrowingBlock {
 public:
  explicit GrowingBlock(const Layout& layout) : storage_(layout, 0) {}

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] MultiVector vectors() const { return storage_.view(0, size_); }

  void append(const MultiVector& block);
  void truncate(Index most) { size_ = std::min(size_, most); }
  /// Keeps only these combinations of the columns.
  void rotate(const Matrix& combinations);

 private:
  MultiVector storage_;
  Index size_ = 0;
};

}  // namespace rightmost::detail
