#pragma once

#include "solvers/pra/orthonormal_basis.hpp"
#include "solvers/pra/projected_family.hpp"

namespace rightmost::detail {

/// The real subspace shared by all points, with its long vectors V and Q.
class SearchSpace : public ProjectedFamily {
 public:
  /// The family must outlive the space.
  explicit SearchSpace(const AffineFamily& family)
      : ProjectedFamily(family), vectors_(family.layout), frame_(family.layout) {}

  /// Adds what is new in `directions`, up to a dimension of `most`, and returns how many were.
  Index append(const MultiVector& directions, Index most);
  /// V becomes V `kept`, which must have orthonormal columns.
  void restrict_to(const Matrix& kept);

  /// V.
  [[nodiscard]] MultiVector vectors() const { return vectors_.vectors(); }
  /// The long vectors with these coordinates in Q.
  [[nodiscard]] MultiVector lift(const Matrix& coordinates) const {
    return frame_.vectors().times(coordinates);
  }
  /// V x.
  [[nodiscard]] MultiVector combine(const Matrix& x) const { return vectors().times(x); }
  /// V^T `block`.
  [[nodiscard]] Matrix project(const MultiVector& block) const { return vectors().inner(block); }

 private:
  OrthonormalBasis vectors_;
  OrthonormalBasis frame_;
};

}  // namespace rightmost::detail
