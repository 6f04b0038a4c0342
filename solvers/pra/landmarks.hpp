#pragma once

#include "models/dense.hpp"

namespace rightmost::detail {

/// What is worth keeping of a search space: the span of the eigenvectors found so far, and roughly
/// that of their rivals. It is far smaller than the space, most of whose directions only served to
/// reach them. All coordinates are in V.
class Landmarks {
 public:
  void add_eigenvectors(const Matrix& vectors);
  void add_rivals(const Matrix& vectors);
  [[nodiscard]] bool empty() const { return eigenvectors_.size() == 0; }

  /// Extends an orthonormal basis by the landmarks, the eigenvectors first, to at most `most`.
  [[nodiscard]] Matrix extend(const Matrix& basis, Index most) const;
  /// Follows the space to the basis V `kept`.
  void restrict_to(const Matrix& kept);

 private:
  /// Left singular vectors times their values.
  Matrix eigenvectors_;
  Matrix rivals_;
};

}  // namespace rightmost::detail
