#include "solvers/pra/orthonormal_basis.hpp"

#include <algorithm>

#include "solvers/dense/lapack.hpp"

namespace rightmost::detail {
namespace {

/// What is left of a vector below this share of its norm is rounding error.
constexpr double kNegligible = 16 * kEpsilon;
/// A Gram matrix resolves singular values down to six digits below the largest.
constexpr double kResolvedSquare = 1e-12;
/// So this many rounds reach kNegligible.
constexpr int kRounds = 3;
/// A unit vector that a second projection shortens to less than this was rounding error.
constexpr double kSurviving = 0.5;

/// The combinations that make a block with this Gram matrix orthonormal, for the directions whose
/// singular value exceeds `least`.
Matrix orthonormalizer(const Matrix& gram, double least) {
  const auto [values, vectors] = symmetric_eigensystem(gram);
  const Index rank =
      (values.array() > std::max(least * least, kResolvedSquare * values[0])).count();
  return vectors.leftCols(rank) * values.head(rank).cwiseSqrt().cwiseInverse().asDiagonal();
}

}  // namespace

Matrix OrthonormalBasis::absorb(MultiVector block) {
  Matrix coordinates = vectors().inner(block);
  if (block.columns() == 0) return coordinates;
  const Vector norms = block.norms();
  const Vector weights = (norms.array() > 0).select(norms.cwiseInverse(), 0);
  block.add_product(-1, vectors(), coordinates);

  for (int round = 0; round < kRounds && size() < block.layout().rows(); ++round) {
    const Matrix gram = weights.asDiagonal() * block.inner(block) * weights.asDiagonal();
    MultiVector added = block.times(weights.asDiagonal() * orthonormalizer(gram, kNegligible));
    if (added.columns() == 0) break;
    // Normalizing magnified what rounding left of the basis; project again.
    added.add_product(-1, vectors(), vectors().inner(added));
    added = added.times(orthonormalizer(added.inner(added), kSurviving));
    if (added.columns() == 0) break;

    const Matrix along_added = added.inner(block);
    coordinates.conservativeResize(size() + added.columns(), Eigen::NoChange);
    coordinates.bottomRows(added.columns()) = along_added;
    append(added);
    if (added.columns() == block.columns()) break;
    block.add_product(-1, added, along_added);
  }
  return coordinates;
}

}  // namespace rightmost::detail
