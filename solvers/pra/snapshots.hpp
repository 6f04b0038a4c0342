#pragma once

#include "models/dense.hpp"

namespace rightmost::detail {

/// The eigenvectors found so far, and roughly their guards, in the coordinates of V. Their span is
/// the reduced basis. It is far smaller than the space, most of which only served to reach them.
class Snapshots {
 public:
  void add_eigenvectors(const Matrix& vectors);
  void add_guards(const Matrix& vectors);
  [[nodiscard]] bool empty() const { return eigenvectors_.size() == 0; }

  /// Extends an orthonormal basis by the snapshots, the eigenvectors first, to at most `most`.
  [[nodiscard]] Matrix extend(const Matrix& basis, Index most) const;
  /// Follows the space to the basis V `kept`.
  void restrict_to(const Matrix& kept);

 private:
  /// Left singular vectors times their values.
  Matrix eigenvectors_;
  Matrix guards_;
};

}  // namespace rightmost::detail
