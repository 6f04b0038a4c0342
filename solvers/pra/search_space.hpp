#pragma once

#include <vector>

#include "models/affine_family.hpp"
#include "solvers/pra/orthonormal_basis.hpp"

namespace rightmost::detail {

/// The real subspace shared by all points, with orthonormal basis V. Its only long vectors are the
/// Q of [V, A_1 V, ..., A_m V] = Q R. The small factor R gives the projected matrices and every
/// residual, so the work at a point does not depend on the size of the problem.
class SearchSpace {
 public:
  /// The family must outlive the space.
  explicit SearchSpace(const AffineFamily& family);

  [[nodiscard]] const AffineFamily& family() const { return *family_; }
  [[nodiscard]] Index dimension() const { return basis_.cols(); }

  /// Adds what is new in `directions`, up to a dimension of `most`, and returns how many were.
  Index append(const MultiVector& directions, Index most);
  /// V becomes V `kept`, which must have orthonormal columns.
  void restrict_to(const Matrix& kept);

  /// V^T A_i V.
  [[nodiscard]] const Matrix& projected(Index member) const { return projected_[member]; }
  /// Whether all of those are symmetric, so that Ritz values lie inside the spectrum.
  [[nodiscard]] bool is_symmetric() const { return symmetric_; }
  /// V, and [A_1 V, ..., A_m V], in the coordinates of Q.
  [[nodiscard]] const Matrix& basis() const { return basis_; }
  [[nodiscard]] const Matrix& images() const { return images_; }
  /// For each A_i, the norm of its image of a typical unit vector.
  [[nodiscard]] const Vector& member_norms() const { return member_norms_; }

  /// The long vectors with these coordinates in Q.
  [[nodiscard]] MultiVector lift(const Matrix& coordinates) const;
  /// V x.
  [[nodiscard]] MultiVector combine(const Matrix& x) const { return lift(basis_ * x); }
  /// V^T `vectors`.
  [[nodiscard]] Matrix project(const MultiVector& vectors) const;

 private:
  void update_projections(Index old_dimension);

  const AffineFamily* family_;
  OrthonormalBasis frame_;
  Matrix basis_;
  Matrix images_;
  std::vector<Matrix> projected_;
  Vector member_norms_;
  bool symmetric_ = true;
};

}  // namespace rightmost::detail
