#include "solvers/pra/search_space.hpp"

#include <algorithm>

#include "solvers/dense/lapack.hpp"
#include "solvers/dense/low_rank.hpp"

namespace rightmost::detail {
namespace {

void normalize_columns(Matrix& columns) {
  for (auto column : columns.colwise()) {
    if (const double norm = column.norm(); norm > 0) column /= norm;
  }
}

}  // namespace

SearchSpace::SearchSpace(const AffineFamily& family)
    : family_(&family),
      frame_(family.layout),
      projected_(family.members.size()),
      member_norms_(Vector::Ones(family.count())) {
  const MultiVector trial = MultiVector::random(family.layout, 1, 3);
  const double length = trial.norms()[0];
  for (Index i = 0; i < family.count(); ++i) {
    if (const auto& op = family.members[i].op)
      member_norms_[i] = op->apply(trial).norms()[0] / length;
  }
}

Index SearchSpace::append(const MultiVector& directions, Index most) {
  if (directions.columns() == 0 || !directions.norms().allFinite()) return 0;
  const Index old = dimension();
  Matrix coordinates = frame_.absorb(directions.clone());
  normalize_columns(coordinates);
  basis_ = extend_basis(zero_padded(basis_, frame_.size()), coordinates, 1e-13, most);
  const Index added = dimension() - old;

  const auto& members = family_->members;
  const MultiVector vectors = lift(basis_.rightCols(added));
  const Index operators =
      std::count_if(members.begin(), members.end(), [](const auto& member) { return member.op; });
  const MultiVector products(family_->layout, operators * added);
  Index column = 0;
  for (const auto& member : members) {
    if (!member.op) continue;
    products.view(column, added).update(1, member.op->apply(vectors), 0);
    column += added;
  }
  const Matrix new_images = frame_.absorb(products);

  basis_ = zero_padded(basis_, frame_.size());
  Matrix images = Matrix::Zero(frame_.size(), family_->count() * dimension());
  column = 0;
  for (Index i = 0; i < family_->count(); ++i) {
    images.block(0, i * dimension(), images_.rows(), old) = images_.middleCols(i * old, old);
    auto fresh = images.middleCols(i * dimension() + old, added);
    if (members[i].op) {
      fresh = new_images.middleCols(column, added);
      column += added;
    } else {
      fresh = basis_.rightCols(added);
    }
  }
  images_ = std::move(images);
  update_projections(old);
  return added;
}

void SearchSpace::update_projections(Index old_dimension) {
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

void SearchSpace::restrict_to(const Matrix& kept) {
  const Index count = kept.cols();
  Matrix all(frame_.size(), (family_->count() + 1) * count);
  all.leftCols(count) = basis_ * kept;
  for (Index i = 0; i < family_->count(); ++i) {
    all.middleCols((i + 1) * count, count) =
        images_.middleCols(i * dimension(), dimension()) * kept;
  }
  Matrix scaled = all;
  normalize_columns(scaled);
  const auto [values, vectors] = left_singular(scaled);
  const Matrix needed = vectors.leftCols((values.array() > 16 * kEpsilon).count());
  frame_.rotate(needed);
  basis_ = needed.transpose() * all.leftCols(count);
  images_ = needed.transpose() * all.rightCols(family_->count() * count);
  update_projections(0);
}

MultiVector SearchSpace::lift(const Matrix& coordinates) const {
  return frame_.vectors().times(coordinates);
}

Matrix SearchSpace::project(const MultiVector& vectors) const {
  if (vectors.columns() == 0 || dimension() == 0)
    return Matrix::Zero(dimension(), vectors.columns());
  return basis_.transpose() * frame_.vectors().inner(vectors);
}

}  // namespace rightmost::detail
