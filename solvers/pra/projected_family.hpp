#pragma once

#include <vector>

#include "models/affine_family.hpp"

namespace rightmost::detail {

/// All that the work at a point needs to know of a subspace with orthonormal basis V: the projected
/// matrices, and a sketch S [V, A_1 V, ..., A_m V] that gives the norm of every residual. So that
/// work does not depend on the size of the problem.
class ProjectedFamily {
 public:
  [[nodiscard]] const AffineFamily& family() const { return *family_; }
  [[nodiscard]] Index dimension() const { return basis_.cols(); }

  /// V^T A_i V.
  [[nodiscard]] const Matrix& projected(Index member) const { return projected_[member]; }
  /// Whether all of those are symmetric, so that Ritz values lie inside the spectrum.
  [[nodiscard]] bool is_symmetric() const { return symmetric_; }
  /// S V, and S [A_1 V, ..., A_m V].
  [[nodiscard]] const Matrix& basis() const { return basis_; }
  [[nodiscard]] const Matrix& images() const { return images_; }
  /// For each A_i, the norm of its image of a typical unit vector.
  [[nodiscard]] const Vector& member_norms() const { return member_norms_; }

  /// The same for V `kept`, which must have orthonormal columns. It has no long vectors.
  [[nodiscard]] ProjectedFamily restricted(const Matrix& kept) const;

 protected:
  /// The family must outlive this.
  explicit ProjectedFamily(const AffineFamily& family);

  /// What new columns W of V add for one member A.
  struct Border {
    /// [V W]^T A W, W^T A V, and S A W.
    Matrix columns;
    Matrix rows;
    Matrix sketch;
  };
  /// `sketch` is S W.
  void extend(const Matrix& sketch, const std::vector<Border>& borders);
  /// V becomes V `kept`.
  void restrict_coordinates(const Matrix& kept);

 private:
  void check_symmetry();

  const AffineFamily* family_;
  Matrix basis_;
  Matrix images_;
  std::vector<Matrix> projected_;
  Vector member_norms_;
  bool symmetric_ = true;
};

}  // namespace rightmost::detail
