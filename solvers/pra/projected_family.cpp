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

void ProjectedFamily::assign(Matrix basis, Matrix images, Index old_dimension) {
  basis_ = std::move(basis);
  images_ = std::move(images);
  const Index added = dimension() - old_dimension;
  symmetric_ = true;
  for (Index i = 0; i < family_->count(); ++i) {
    const auto image = images_.middleCols(i * dimension(), dimension());
    Matrix& projected = projected_[i];
    projected.conservativeResize(dimension(), dimension());
    if (added > 0) projected.rightCols(added) = basis_.transpose() * image.rightCols(added);
    if (added > 0 && old_dimension > 0) {
      projected.bottomLeftCorner(added, old_dimension) =
          basis_.rightCols(added).transpose() * image.leftCols(old_dimension);
    }
    symmetric_ =
        symmetric_ && (projected - projected.transpose()).norm() <= 1e-12 * member_norms_[i];
  }
}

Matrix ProjectedFamily::restrict_coordinates(const Matrix& kept) {
  const Index count = kept.cols();
  Matrix all(basis_.rows(), (family_->count() + 1) * count);
  all.leftCols(count) = basis_ * kept;
  Matrix distinct = all;
  Index columns = count;
  for (Index i = 0; i < family_->count(); ++i) {
    auto image = all.middleCols((i + 1) * count, count);
    image = images_.middleCols(i * dimension(), dimension()) * kept;
    if (!family_->members[i].op) continue;
    distinct.middleCols(columns, count) = image;
    columns += count;
  }
  Matrix needed = orthonormal_factor(distinct.leftCols(columns));
  assign(needed.transpose() * all.leftCols(count),
         needed.transpose() * all.rightCols(family_->count() * count), 0);
  return needed;
}

ProjectedFamily ProjectedFamily::restricted(const Matrix& kept) const {
  ProjectedFamily smaller = *this;
  smaller.restrict_coordinates(kept);
  return smaller;
}

}  // namespace rightmost::detail
