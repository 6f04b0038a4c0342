#pragma once

#include "solvers/pra/orthonormal_basis.hpp"
#include "solvers/pra/projected_family.hpp"

namespace rightmost::detail {

/// The real subspace shared by all points, with its long vectors V and A_i V.
class SearchSpace : public ProjectedFamily {
 public:
  /// The family must outlive the space.
  explicit SearchSpace(const AffineFamily& family)
      : ProjectedFamily(family),
        vectors_(family.layout),
        images_(family.members.size(), GrowingBlock(family.layout)) {}

  /// Adds what is new in `directions`, up to a dimension of `most`, and returns how many were.
  Index append(const MultiVector& directions, Index most);
  /// V becomes V `kept`, which must have orthonormal columns.
  void restrict_to(const Matrix& kept);

  /// Grows with each change of V.
  [[nodiscard]] Index revision() const { return revision_; }
  /// V.
  [[nodiscard]] MultiVector vectors() const { return vectors_.vectors(); }
  /// A_i V.
  [[nodiscard]] MultiVector image(Index member) const {
    return family().members[member].op ? images_[member].vectors() : vectors();
  }
  /// (I - V V^T) [A_1 V, ..., A_m V] `combinations`.
  [[nodiscard]] MultiVector lift_outside(const Matrix& combinations) const;
  /// V x.
  [[nodiscard]] MultiVector combine(const Matrix& x) const { return vectors().times(x); }
  /// V^T `block`.
  [[nodiscard]] Matrix project(const MultiVector& block) const { return vectors().inner(block); }

 private:
  OrthonormalBasis vectors_;
  /// Empty for the identity.
  std::vector<GrowingBlock> images_;
  Index revision_ = 0;
};

}  // namespace rightmost::detail
