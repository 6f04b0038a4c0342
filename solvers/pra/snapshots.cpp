#include "solvers/pra/snapshots.hpp"

#include "solvers/dense/lapack.hpp"
#include "solvers/dense/low_rank.hpp"

namespace rightmost::detail {
namespace {

/// An eigenvector loses nothing but rounding.
constexpr double kEigenvectorTruncation = 1e-14;
/// A guard need only be known well enough to stay behind.
constexpr double kGuardTruncation = 2e-3;

void accumulate(Matrix& factor, const Matrix& vectors) {
  Matrix all(vectors.rows(), factor.cols() + vectors.cols());
  all.leftCols(factor.cols()) = zero_padded(factor, vectors.rows());
  all.rightCols(vectors.cols()) = vectors;
  const auto [values, directions] = left_singular(all);
  factor = directions * values.asDiagonal();
}

}  // namespace

void Snapshots::add_eigenvectors(const Matrix& vectors) { accumulate(eigenvectors_, vectors); }

void Snapshots::add_guards(const Matrix& vectors) { accumulate(guards_, vectors); }

Matrix Snapshots::extend(const Matrix& basis, Index most) const {
  const Matrix extended =
      extend_basis(basis, zero_padded(eigenvectors_, basis.rows()), kEigenvectorTruncation, most);
  return extend_basis(extended, zero_padded(guards_, basis.rows()), kGuardTruncation, most);
}

void Snapshots::restrict_to(const Matrix& kept) {
  for (Matrix* factor : {&eigenvectors_, &guards_})
    *factor = kept.transpose() * zero_padded(*factor, kept.rows());
}

}  // namespace rightmost::detail
