#include "solvers/dense/lapack.hpp"

#include <complex>
// LAPACKE's switches for std::complex.
#define lapack_complex_float std::complex<float>
#define lapack_complex_double std::complex<double>
#include <lapacke.h>

#include <Eigen/LU>
#include <algorithm>
#include <memory>
#include <new>
#include <type_traits>

#include "models/balancing.hpp"
#include "solvers/detached_step.hpp"

namespace rightmost::detail {
namespace {

constexpr int kLayout = LAPACK_COL_MAJOR;

/// Up to this size, OpenBLAS spends longer on the calls inside an LU factorization than on its
/// sums.
constexpr int kSmallLu = 80;
/// The same for a solve with one column, for which it also takes a lock that all threads share.
constexpr int kSmallSolve = 128;

/// Eigen's factorization in LAPACK's form. Returns 1 if a pivot is zero.
int factor_small(Matrix& a, std::vector<int>& pivots) {
  const Eigen::PartialPivLU<Eigen::Ref<Matrix>> lu(a);
  // LAPACK lists the exchanges that bring each row to its place.
  auto place = lu.permutationP().indices().eval();
  for (Index k = 0; k < place.size(); ++k) {
    const auto row = std::find(place.begin() + k, place.end(), k);
    pivots[k] = static_cast<int>(row - place.begin()) + 1;
    std::swap(place[k], *row);
  }
  return (a.diagonal().array() == 0).any() ? 1 : 0;
}

/// LAPACKE allocates the workspace, and a failure to do so must not pass for a numerical one.
bool succeeds(int info) {
  if (info == LAPACK_WORK_MEMORY_ERROR) throw std::bad_alloc();
  return info == 0;
}

int narrow(Index size) { return static_cast<int>(size); }

ComplexVector unknown_eigenvalues(Index count) {
  return ComplexVector::Constant(count, Complex(kNaN, kNaN));
}

Vector chain_scales(const Matrix& a) {
  constexpr double kWidestSpread = 600;
  const int n = narrow(a.rows());
  // A full matrix has no long chain.
  if (2 * (a.array() != 0).count() > a.size()) return Vector::Ones(n);
  SparseMatrix sizes{n, {}};
  for (int row = 0; row < n; ++row) {
    for (int column = 0; column < n; ++column) {
      if (a(row, column) != 0) sizes.entries.push_back({row, column, a(row, column)});
    }
  }
  const std::vector<double> logs = symmetrizing_logs(std::move(sizes));
  const Eigen::Map<const Vector> exponents(logs.data(), std::ssize(logs));
  if (logs.empty() || exponents.maxCoeff() - exponents.minCoeff() > kWidestSpread)
    return Vector::Ones(n);
  return (exponents.array() - exponents.mean()).exp();
}

template <class Dense, class Routine>
LeftSingular<Dense> left_singular_by(Dense& a, Routine routine) {
  const Index rank = std::min(a.rows(), a.cols());
  LeftSingular<Dense> result{Vector::Zero(rank), Dense::Zero(a.rows(), rank)};
  if (rank == 0) return result;
  const int columns = narrow(a.cols());
  // The zgemv of OpenBLAS 0.3.21 reads one entry past the end of a row.
  a.conservativeResizeLike(Dense::Zero(a.rows(), columns + 1));
  Vector unconverged(rank);
  if (!succeeds(routine(kLayout, 'S', 'N', narrow(a.rows()), columns, a.data(), narrow(a.rows()),
                        result.values.data(), result.vectors.data(), narrow(a.rows()), nullptr, 1,
                        unconverged.data()))) {
    result.values.setZero();
  }
  return result;
}

template <class Scalar>
void solve_in_place(char transpose, Index size, int columns, const Scalar* factors,
                    const int* pivots, Scalar* b) {
  const int n = narrow(size);
  if constexpr (std::is_same_v<Scalar, double>) {
    LAPACKE_dgetrs_work(kLayout, transpose, n, columns, factors, n, pivots, b, n);
  } else {
    LAPACKE_zgetrs_work(kLayout, transpose, n, columns, factors, n, pivots, b, n);
  }
}

ComplexVector qr_eigenvalues(Matrix a) {
  const int n = narrow(a.rows());
  if (n == 0) return {};
  Vector real(n);
  Vector imaginary(n);
  if (!a.allFinite() || !succeeds(LAPACKE_dgeev(kLayout, 'N', 'N', n, a.data(), n, real.data(),
                                                imaginary.data(), nullptr, 1, nullptr, 1))) {
    return unknown_eigenvalues(n);
  }
  ComplexVector values(n);
  for (int i = 0; i < n; ++i) values[i] = {real[i], imaginary[i]};
  return values;
}

ComplexVector qr_eigenvalues(ComplexMatrix a) {
  const int n = narrow(a.rows());
  ComplexVector values(n);
  if (n == 0) return values;
  if (!a.allFinite() || !succeeds(LAPACKE_zgeev(kLayout, 'N', 'N', n, a.data(), n, values.data(),
                                                nullptr, 1, nullptr, 1))) {
    return unknown_eigenvalues(n);
  }
  return values;
}

ComplexVector qz_eigenvalues(Matrix a, Matrix b) {
  const int n = narrow(a.rows());
  if (!a.allFinite() || !b.allFinite()) return unknown_eigenvalues(n);
  // QZ does not scale, and tells an infinite eigenvalue by the size of b.
  for (int row = 0; row < n; ++row) {
    const double in_b = b.row(row).cwiseAbs().maxCoeff();
    const double size = in_b > 0 ? in_b : a.row(row).cwiseAbs().maxCoeff();
    if (size == 0) return unknown_eigenvalues(n);
    a.row(row) /= size;
    b.row(row) /= size;
  }
  const Vector scales = balancing_scales(a);
  a = scales.cwiseInverse().asDiagonal() * a * scales.asDiagonal();
  b = scales.cwiseInverse().asDiagonal() * b * scales.asDiagonal();
  const double negligible = 100 * kEpsilon * b.norm();
  Vector real(n);
  Vector imaginary(n);
  Vector denominator(n);
  if (!succeeds(LAPACKE_dggev(kLayout, 'N', 'N', n, a.data(), n, b.data(), n, real.data(),
                              imaginary.data(), denominator.data(), nullptr, 1, nullptr, 1))) {
    return unknown_eigenvalues(n);
  }
  ComplexVector values(n);
  Index count = 0;
  for (int i = 0; i < n; ++i) {
    if (std::abs(denominator[i]) <= negligible) continue;
    values[count++] = Complex(real[i], imaginary[i]) / denominator[i];
  }
  return values.head(count);
}

/// Below this size, even the QZ iteration takes only some tenths of a second.
constexpr Index kLeastDetachedSize = 300;

/// `solve` owns its matrices, of this size.
template <class Solve>
ComplexVector cancellably(Index size, Solve solve) {
  if (size < kLeastDetachedSize) return solve();
  const auto values = std::make_shared<ComplexVector>();
  run_detached_in_blas([values, owned = std::move(solve)]() mutable { *values = owned(); });
  return std::move(*values);
}

}  // namespace

ComplexVector eigenvalues(Matrix a) {
  const Index size = a.rows();
  return cancellably(size,
                     [own = std::move(a)]() mutable { return qr_eigenvalues(std::move(own)); });
}

ComplexVector eigenvalues(ComplexMatrix a) {
  const Index size = a.rows();
  return cancellably(size,
                     [own = std::move(a)]() mutable { return qr_eigenvalues(std::move(own)); });
}

ComplexVector eigenvalues(Matrix a, Matrix b) {
  const Index size = a.rows();
  return cancellably(size, [left = std::move(a), right = std::move(b)]() mutable {
    return qz_eigenvalues(std::move(left), std::move(right));
  });
}

Eigensystem eigensystem(Matrix a) {
  const int n = narrow(a.rows());
  const Vector scales = balancing_scales(a);
  a = scales.cwiseInverse().asDiagonal() * a * scales.asDiagonal();
  Vector real(n);
  Vector imaginary(n);
  Matrix vectors(n, n);
  if (!a.allFinite() || !succeeds(LAPACKE_dgeev(kLayout, 'N', 'V', n, a.data(), n, real.data(),
                                                imaginary.data(), nullptr, 1, vectors.data(), n))) {
    return {};
  }
  return {real + Complex(0, 1) * imaginary, scales.asDiagonal() * vectors};
}

ComplexMatrix schur_vectors(ComplexMatrix a) {
  const int n = narrow(a.rows());
  ComplexMatrix vectors(n, n);
  ComplexVector values(n);
  int selected = 0;
  if (!a.allFinite() || LAPACKE_zgees(kLayout, 'V', 'N', nullptr, n, a.data(), n, &selected,
                                      values.data(), vectors.data(), n) != 0) {
    vectors.setIdentity();
  }
  return vectors;
}

SymmetricEigensystem symmetric_eigensystem(Matrix a) {
  const int n = narrow(a.rows());
  Vector values = Vector::Zero(n);
  if (n > 0 && !succeeds(LAPACKE_dsyevd(kLayout, 'V', 'U', n, a.data(), n, values.data()))) {
    values.setZero();
  }
  return {values.reverse(), a.rowwise().reverse()};
}

double two_norm(const Matrix& a) {
  const double largest = a.size() == 0 ? 0 : a.cwiseAbs().maxCoeff();
  if (largest == 0 || !std::isfinite(largest)) return largest;
  const Matrix scaled = a / largest;
  Matrix gram = scaled.transpose() * scaled;
  const int n = narrow(gram.rows());
  Vector values(n);
  if (!succeeds(LAPACKE_dsyev(kLayout, 'N', 'U', n, gram.data(), n, values.data())))
    return a.norm();
  return largest * std::sqrt(values[n - 1]);
}

LeftSingular<Matrix> left_singular(Matrix a) { return left_singular_by(a, LAPACKE_dgesvd); }

LeftSingular<ComplexMatrix> left_singular(ComplexMatrix a) {
  return left_singular_by(a, LAPACKE_zgesvd);
}

Matrix orthonormal_factor(Matrix a) {
  const int rows = narrow(a.rows());
  const int rank = std::min(rows, narrow(a.cols()));
  Vector reflectors(rank);
  if (rank > 0) {
    succeeds(LAPACKE_dgeqrf(kLayout, rows, narrow(a.cols()), a.data(), rows, reflectors.data()));
    succeeds(LAPACKE_dorgqr(kLayout, rows, rank, rank, a.data(), rows, reflectors.data()));
  }
  return a.leftCols(rank);
}

std::optional<Matrix> cholesky(Matrix a) {
  const int n = narrow(a.rows());
  if (LAPACKE_dpotrf(kLayout, 'U', n, a.data(), std::max(n, 1)) != 0) return std::nullopt;
  for (Index column = 0; column < n; ++column) a.col(column).tail(n - 1 - column).setZero();
  return a;
}

Vector balancing_scales(Matrix a) {
  const int n = narrow(a.rows());
  Vector scales = Vector::Ones(n);
  // LAPACK counts the diagonal, which no scaling changes, and would stop early for it.
  a.diagonal().setZero();
  if (n < 2 || !a.allFinite()) return scales;
  const Vector along_chains = chain_scales(a);
  a = along_chains.cwiseInverse().asDiagonal() * a * along_chains.asDiagonal();
  int first = 0;
  int last = 0;
  if (LAPACKE_dgebal(kLayout, 'S', n, a.data(), n, &first, &last, scales.data()) != 0)
    scales.setOnes();
  return scales.cwiseProduct(along_chains);
}

template <class Scalar>
void DenseLu<Scalar>::factor() {
  const int n = narrow(factors_.rows());
  pivots_.resize(n);
  int zero_pivot = 0;
  if constexpr (std::is_same_v<Scalar, double>) {
    zero_pivot = n <= kSmallLu
                     ? factor_small(factors_, pivots_)
                     : LAPACKE_dgetrf_work(kLayout, n, n, factors_.data(), n, pivots_.data());
  } else {
    zero_pivot = LAPACKE_zgetrf_work(kLayout, n, n, factors_.data(), n, pivots_.data());
  }
  if (zero_pivot == 0) return;
  const double tiny = std::max(1e-3 * kEpsilon * factors_.cwiseAbs().maxCoeff(), 1e-100);
  for (int i = 0; i < n; ++i) {
    if (factors_(i, i) == Scalar(0)) factors_(i, i) = tiny;
  }
}

template <class Scalar>
typename DenseLu<Scalar>::Column DenseLu<Scalar>::solve(Column b) const {
  const Index n = size();
  if (n > kSmallSolve) {
    solve_in_place('N', n, 1, factors_.data(), pivots_.data(), b.data());
    return b;
  }
  for (Index j = 0; j < n; ++j) std::swap(b[j], b[pivots_[j] - 1]);
  for (Index j = 0; j < n; ++j) b.tail(n - j - 1) -= Scalar(b[j]) * factors_.col(j).tail(n - j - 1);
  for (Index j = n; j-- > 0;) b.head(j) -= Scalar(b[j] /= factors_(j, j)) * factors_.col(j).head(j);
  return b;
}

template <class Scalar>
typename DenseLu<Scalar>::Column DenseLu<Scalar>::solve_transposed(Column b) const {
  solve_in_place('T', factors_.rows(), 1, factors_.data(), pivots_.data(), b.data());
  return b;
}

template <class Scalar>
double DenseLu<Scalar>::determinant_angle() const {
  Complex direction = 1;
  for (Index i = 0; i < factors_.rows(); ++i) {
    const Complex pivot = factors_(i, i);
    direction *= pivot * ((pivots_[i] == i + 1 ? 1 : -1) / modulus(pivot));
  }
  return std::arg(direction);
}

template <class Scalar>
Vector DenseLu<Scalar>::factor_column_norms() const {
  const Index n = size();
  Vector lower(n);
  Vector norms = Vector::Zero(n);
  for (Index k = 0; k < n; ++k) {
    lower[k] = std::sqrt(1 + factors_.col(k).tail(n - 1 - k).squaredNorm());
    for (Index i = 0; i <= k; ++i) {
      const Complex entry = factors_(i, k);
      norms[k] += lower[i] * (std::abs(entry.real()) + std::abs(entry.imag()));
    }
  }
  return norms;
}

template <class Scalar>
const typename DenseLu<Scalar>::Dense& DenseLu<Scalar>::invert() {
  const int n = narrow(factors_.rows());
  // OpenBLAS has tuned solves, and an untuned getri that takes twice as long.
  work_.setIdentity(n, n);
  solve_in_place('N', n, n, factors_.data(), pivots_.data(), work_.data());
  factors_.swap(work_);
  return factors_;
}

template class DenseLu<double>;
template class DenseLu<Complex>;

}  // namespace rightmost::detail
