#pragma once

#include <optional>
#include <vector>

#include "models/dense.hpp"

namespace rightmost::detail {

/// These give NaN where the input is not finite or LAPACK does not converge.
ComplexVector eigenvalues(Matrix a);
ComplexVector eigenvalues(ComplexMatrix a);
/// The finite s for which a - s b is singular.
ComplexVector eigenvalues(Matrix a, Matrix b);

/// A complex pair takes two columns, the real and the imaginary part of the vector of the first
/// value, which is the one above the axis.
struct Eigensystem {
  ComplexVector values;
  Matrix vectors;
};
/// Empty if LAPACK fails. It cannot be cancelled.
Eigensystem eigensystem(Matrix a);

/// A unitary Q for which Q^H a Q is upper triangular; the identity if LAPACK fails.
ComplexMatrix schur_vectors(ComplexMatrix a);

struct SymmetricEigensystem {
  /// Descending.
  Vector values;
  Matrix vectors;
};
SymmetricEigensystem symmetric_eigensystem(Matrix a);

double two_norm(const Matrix& a);

/// Descending singular values and their left vectors.
template <class Dense>
struct LeftSingular {
  Vector values;
  Dense vectors;
};
LeftSingular<Matrix> left_singular(Matrix a);
LeftSingular<ComplexMatrix> left_singular(ComplexMatrix a);

/// The Q of a = Q R, with as many columns as `a` has, or rows if those are fewer.
Matrix orthonormal_factor(Matrix a);

/// The upper triangular R with a = R^T R, or nothing if `a` is not positive definite.
std::optional<Matrix> cholesky(Matrix a);

/// The d for which diag(d)^-1 a diag(d) has rows and columns of like norm.
Vector balancing_scales(Matrix a);

/// LU with partial pivoting. A zero pivot is replaced by one of rounding size, so that a solve at
/// an exact eigenvalue returns the null vector, as inverse iteration needs.
template <class Scalar>
class DenseLu {
 public:
  using Dense = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;
  using Column = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;

  DenseLu() = default;
  explicit DenseLu(Dense a) : factors_(std::move(a)) { factor(); }

  /// Where to put the matrix before factor(); the storage is reused.
  Dense& matrix() { return factors_; }
  void factor();
  [[nodiscard]] Index size() const { return factors_.rows(); }
  /// As LAPACK leaves them.
  [[nodiscard]] const Dense& factors() const { return factors_; }
  [[nodiscard]] const std::vector<int>& pivots() const { return pivots_; }
  [[nodiscard]] Column solve(Column b) const;
  [[nodiscard]] Column solve_transposed(Column b) const;
  /// The argument of the determinant, up to whole turns.
  [[nodiscard]] double determinant_angle() const;
  /// A bound on the norm of each column of |L| |U|, to which the backward error is proportional.
  [[nodiscard]] Vector factor_column_norms() const;
  /// Overwrites the factors with the inverse.
  const Dense& invert();

 private:
  Dense factors_;
  std::vector<int> pivots_;
  Dense work_;
};

extern template class DenseLu<double>;
extern template class DenseLu<Complex>;

}  // namespace rightmost::detail
