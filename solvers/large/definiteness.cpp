#include "solvers/large/definiteness.hpp"

#include <Eigen/SparseCholesky>
#include <algorithm>

#include "solvers/cancellation.hpp"
#include "solvers/detached_step.hpp"
#include "solvers/forms/moduli.hpp"
#include "solvers/threads.hpp"

namespace rightmost::detail {
namespace {

using SparseLdlt = Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>;

/// A smaller matrix is factored within some tenths of a second, and a solve with it is not worth a
/// thread.
constexpr int kLeastDetached = 5000;

/// The factors of the lower triangle of [matrix, border; border^T, 0] - shift I.
std::shared_ptr<SparseLdlt> factor_bordered(const BallMatrix& matrix, const Matrix& border,
                                            double shift) {
  const int size = matrix.size + static_cast<int>(border.cols());
  std::vector<Eigen::Triplet<double>> triplets;
  for (const auto& [row, column, value] : matrix.entries) {
    if (row >= column) triplets.emplace_back(row, column, value.mid);
  }
  for (int j = 0; j < border.cols(); ++j) {
    for (int i = 0; i < matrix.size; ++i) triplets.emplace_back(matrix.size + j, i, border(i, j));
  }
  for (int i = 0; i < size; ++i) triplets.emplace_back(i, i, -shift);
  auto factors = std::make_shared<SparseLdlt>();
  const auto step = [factors, size, own = std::move(triplets)] {
    Eigen::SparseMatrix<double> lower(size, size);
    lower.setFromTriplets(own.begin(), own.end());
    factors->compute(lower);
  };
  poll_cancellation();
  if (size < kLeastDetached) {
    step();
  } else {
    run_detached(step);
  }
  return factors;
}

/// A bound on the 2-norm of the backward error, from |L| |D| |L^T|.
double backward_error(const SparseLdlt& factors) {
  const Eigen::SparseMatrix<double> sizes = factors.matrixL().nestedExpression().cwiseAbs();
  const Vector ones = Vector::Ones(sizes.rows());
  const Vector scaled = factors.vectorD().cwiseAbs().cwiseProduct(ones + sizes.transpose() * ones);
  return product_error(sizes.rows()) * (scaled + sizes * scaled).maxCoeff();
}

}  // namespace

bool is_positive_definite(const BallMatrix& matrix, double margin, const Enclosure& border) {
  const auto factors = factor_bordered(matrix, border.mid, margin);
  if (factors->info() != Eigen::Success || !factors->vectorD().allFinite()) return false;
  const double error = backward_error(*factors) + matrix.radius_bound() + border.radius.norm() +
                       kEpsilon * (matrix.norm_bound() + margin);
  return error * kRoundUp < margin && (factors->vectorD().array() > 0).count() == matrix.size;
}

std::optional<double> eigenvalue_floor(const BallMatrix& matrix) {
  // Each try is this many times lower, and the last leaves room for rounding.
  constexpr double kStep = 6;
  constexpr int kMostTries = 8;
  Vector diagonal = Vector::Zero(matrix.size);
  bool is_diagonal = true;
  for (const auto& [row, column, value] : matrix.entries) {
    if (row == column) diagonal[row] = (value.mid - value.radius) / kRoundUp;
    is_diagonal = is_diagonal && row == column;
  }
  double floor = diagonal.minCoeff();
  if (!(floor > 0)) return std::nullopt;
  if (is_diagonal) return floor;
  for (int tries = 0; tries < kMostTries; ++tries) {
    floor /= kStep;
    BallMatrix lowered = matrix;
    for (int i = 0; i < matrix.size; ++i) lowered.entries.push_back({i, i, {-floor, 0}});
    lowered.compress();
    if (is_positive_definite(lowered, floor / 2)) return floor;
  }
  return std::nullopt;
}

struct DefiniteSolver::Factors {
  std::shared_ptr<Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>> ldlt;
};

DefiniteSolver::DefiniteSolver(const BallMatrix& matrix)
    : factors_(std::make_shared<Factors>(Factors{factor_bordered(matrix, {}, 0)})) {}

bool DefiniteSolver::is_definite() const {
  return factors_->ldlt->info() == Eigen::Success && (factors_->ldlt->vectorD().array() > 0).all();
}

Matrix DefiniteSolver::solve(const Matrix& b) const {
  Matrix x(b.rows(), b.cols());
  run_on_threads(b.rows() < kLeastDetached ? 1 : ThreadBudget::threads(), b.cols(),
                 [&](Index j) { x.col(j) = factors_->ldlt->solve(b.col(j)); });
  return x;
}

}  // namespace rightmost::detail
