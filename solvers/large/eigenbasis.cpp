#include "solvers/large/eigenbasis.hpp"

#include <utility>

#include "solvers/cancellation.hpp"
#include "solvers/detached_step.hpp"
#include "solvers/forms/moduli.hpp"

namespace rightmost::detail {
namespace {

/// Relative to the largest entry. The bounds see whatever is ignored here as a residual.
constexpr double kAsymmetry = 1e-15;

bool is_symmetric(const Matrix& a) {
  return (a - a.transpose()).cwiseAbs().maxCoeff() <= kAsymmetry * a.cwiseAbs().maxCoeff();
}

}  // namespace

Eigensystem eigenbasis(Matrix a, const Matrix& mass) {
  if (!a.allFinite()) return {};
  const bool is_explicit = mass.isIdentity(0);
  if (const auto root = is_symmetric(a) && is_symmetric(mass) ? cholesky(mass) : std::nullopt) {
    const auto upper = root->triangularView<Eigen::Upper>();
    for (int side = 0; side < 2 && !is_explicit; ++side) {
      upper.transpose().solveInPlace(a);
      a.transposeInPlace();
    }
    auto [values, vectors] = symmetric_eigensystem(std::move(a));
    if (!is_explicit) upper.solveInPlace(vectors);
    return {values.cast<Complex>(), std::move(vectors)};
  }
  return eigensystem(is_explicit ? std::move(a) : Matrix(left_inverse(mass) * a));
}

bool is_nearly_symmetric(const BallMatrix& matrix) {
  return matrix.skew_part().norm_bound() <= 10 * kAsymmetry * matrix.norm_bound();
}

Matrix left_inverse(const Matrix& a) {
  const Vector rows = powers_of_two(a.cwiseAbs().rowwise().maxCoeff().cwiseInverse());
  return DenseLu<double>(a.transpose() * rows.asDiagonal()).invert().transpose() *
         rows.asDiagonal();
}

ComplexLu shifted_lu(const BallMatrix& a, Complex shift, const BallMatrix& b) {
  ComplexSparseMatrix sum{a.size, {}};
  for (const auto& [row, column, value] : a.entries)
    sum.entries.push_back({row, column, value.mid});
  for (const auto& [row, column, value] : b.entries)
    sum.entries.push_back({row, column, -shift * value.mid});
  return ComplexLu(std::move(sum));
}

// Two real columns go through as one complex one.
Matrix solve_real(const ComplexLu& lu, const Matrix& b, bool transposed) {
  const Index pairs = b.cols() / 2;
  const Index packed_columns = b.cols() - pairs;
  ComplexMatrix packed = b.leftCols(packed_columns).cast<Complex>();
  packed.leftCols(pairs).imag() = b.rightCols(pairs);
  for (auto column : packed.colwise()) {
    poll_cancellation();
    column = transposed ? lu.solve_transposed(column) : lu.solve(column);
  }
  Matrix x(b.rows(), b.cols());
  x.leftCols(packed_columns) = packed.real();
  x.rightCols(pairs) = packed.leftCols(pairs).imag();
  return x;
}

void decompose_cancellably(Index size, std::function<void()> step) {
  // A smaller one takes some tenths of a second.
  constexpr Index kLeastDetached = 300;
  if (size < kLeastDetached) return step();
  run_detached_in_blas(std::move(step));
}

}  // namespace rightmost::detail
