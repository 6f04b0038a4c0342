#include "solvers/pra/projected_family.hpp"

#include <utility>

#include "solvers/dense/lapack.hpp"

namespace rightmost::detail {

ProjectedFamily::ProjectedFamily(const AffineFamily& family)
    : family_(&family),
      projected_(family.members.size()),
      member_norms_(Vector::Ones(family.count())) {
  const MultiVector trial = MultiVector::random(family.layout, 1, 3);
  const double length = trial.norms()[0];
  for (Index i = 0; i < family.count(); ++i) {
    if (const auto& op = family.members[i].op)
      member_norms_[i] = op->apply(trial).norms()[0] / length;
  }
}

void ProjectedFamily::extend(const Matrix& sketch, const std::vector<Border>& borders) {
  const Index old = dimension();
  const Index added = sketch.cols();
  const Index size = old + added;
  basis_.conservativeResize(sketch.rows(), size);
  basis_.rightCols(added) = sketch;
  Matrix images(sketch.rows(), family_->count() * size);
  for (Index i = 0; i < family_->count(); ++i) {
    if (old > 0) images.middleCols(i * size, old) = images_.middleCols(i * old, old);
    images.middleCols(i * size + old, added) = borders[i].sketch;
    projected_[i].conservativeResize(size, size);
    projected_[i].rightCols(added) = borders[i].columns;
    projected_[i].bottomLeftCorner(added, old) = borders[i].rows;
  }
  images_ = std::move(images);
  check_symmetry();
}

void ProjectedFamily::restrict_coordinates(const Matrix& kept) {
  Matrix images(images_.rows(), family_->count() * kept.cols());
  for (Index i = 0; i < family_->count(); ++i) {
    images.middleCols(i * kept.cols(), kept.cols()) =
        images_.middleCols(i * dimension(), dimension()) * kept;
    projected_[i] = family_->members[i].op ? Matrix(kept.transpose() * projected_[i] * kept)
                                           : Matrix::Identity(kept.cols(), kept.cols());
  }
  images_ = std::move(images);
  basis_ = basis_ * kept;
  check_symmetry();
}

void ProjectedFamily::check_symmetry() {
  // What rounding leaves of the skew part of a projected symmetric matrix, over its norm.
  constexpr double kRoundedSkew = 1e-12;
  symmetric_ = true;
  for (Index i = 0; i < family_->count(); ++i) {
    symmetric_ = symmetric_ && (projected_[i] - projected_[i].transpose()).norm() <=
                                   kRoundedSkew * member_norms_[i];
  }
}

ProjectedFamily ProjectedFamily::restricted(const Matrix& kept) const {
  ProjectedFamily smaller = *this;
  smaller.restrict_coordinates(kept);
  // With fewer columns than rows, a rotation of the sketch leaves fewer rows.
  if (smaller.images_.cols() < smaller.images_.rows()) {
    const Matrix needed = orthonormal_factor(smaller.images_);
    smaller.basis_ = needed.transpose() * smaller.basis_;
    smaller.images_ = needed.transpose() * smaller.images_;
  }
  return smaller;
}

}  // namespace rightmost::detail
