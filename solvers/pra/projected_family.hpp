#pragma once

#include <vector>

#include "models/affine_family.hpp"

namespace rightmost::detail {

/// All that the work at a point needs to know of a subspace with orthonormal basis V: the small
/// factor R of [V, A_1 V, ..., A_m V] = Q R. It gives the projected matrices and every residual,
/// so that work does not depend on the size of the problem.
class ProjectedFamily {
 public:
  [[nodiscard]] const AffineFamily& family() const { return *family_; }
  [[nodiscard]] Index dimension() const { return basis_.cols(); }

  /// V^T A_i V.
  [[nodiscard]] const Matrix& projected(Index member) const { return projected_[member]; }
  /// Whether all of those are symmetric, so that Ritz values lie inside the spectrum.
  [[nodiscard]] bool is_symmetric() const { return symmetric_; }
  /// V, and [A_1 V, ..., A_m V], in the coordinates of Q.
  [[nodiscard]] const Matrix& basis() const { return basis_; }
  [[nodiscard]] const Matrix& images() const { return images_; }
  /// For each A_i, the norm of its image of a typical unit vector.
  [[nodiscard]] const Vector& member_norms() const { return member_norms_; }

  /// The same for V `kept`, which must have orthonormal columns.
  [[nodiscard]] ProjectedFamily restricted(const Matrix& kept) const;

 protected:
  /// The family must outlive this.
  explicit ProjectedFamily(const AffineFamily& family);

  /// Takes coordinates whose first `old_dimension` columns span the subspace as it was.
  void assign(Matrix basis, Matrix images, Index old_dimension);
  /// V becomes V `kept`. Returns the combinations of Q that the new coordinates refer to.
  Matrix restrict_coordinates(const Matrix& kept);

 private:
  const AffineFamily* family_;
  Matrix basis_;
  Matrix images_;
  std::vector<Matrix> projected_;
  Vector member_norms_;
  bool symmetric_ = true;
};

}  // namespace rightmost::detail
