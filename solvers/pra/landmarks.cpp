#include "solvers/pra/landmarks.hpp"

#include "solvers/dense/lapack.hpp"
#include "solvers/dense/low_rank.hpp"

namespace rightmost::detail {
namespace {

constexpr double kEigenvectorError = 1e-14;
/// A rival need only be known well enough to stay behind.
constexpr double kRivalError = 2e-3;

void accumulate(Matrix& factor, const Matrix& vectors) {
  Matrix all(vectors.rows(), factor.cols() + vectors.cols());
  all.leftCols(factor.cols()) = zero_padded(factor, vectors.rows());
  all.rightCols(vectors.cols()) = vectors;
  const auto [values, directions] = left_singular(all);
  factor = directions * values.asDiagonal();
}

}  // namespace

void Landmarks::add_eigenvectors(const Matrix& vectors) { accumulate(eigenvectors_, vectors); }

void Landmarks::add_rivals(const Matrix& vectors) { accumulate(rivals_, vectors); }

Matrix Landmarks::extend(const Matrix& basis, Index most) const {
  const Matrix extended =
      extend_basis(basis, zero_padded(eigenvectors_, basis.rows()), kEigenvectorError, most);
  return extend_basis(extended, zero_padded(rivals_, basis.rows()), kRivalError, most);
}

void Landmarks::restrict_to(const Matrix& kept) {
  for (Matrix* factor : {&eigenvectors_, &rivals_})
    *factor = kept.transpose() * zero_padded(*factor, kept.rows());
}

}  // namespace rightmost::detail
