#include "solvers/linear/supernodal/complex_lu.hpp"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseLU>
#include <algorithm>
#include <new>
#include <string>
#include <utility>

#include "solvers/detached_step.hpp"
#include "solvers/linear/preconditioners.hpp"

namespace rightmost::detail {
namespace {

using CompressedColumns = Eigen::SparseMatrix<Complex>;

/// A diagonal entry this small against its column is still the pivot, as in KLU.
constexpr double kPivotThreshold = 1e-3;
/// Even a full factor of fewer rows takes only about a second.
constexpr int kLeastDetachedOrder = 1000;

}  // namespace

struct ComplexLu::Factors {
  Vector row_scales;
  Eigen::PermutationMatrix<Eigen::Dynamic> order;
  Eigen::SparseLU<CompressedColumns, Eigen::NaturalOrdering<int>> lu;

  void factor(const ComplexSparseMatrix& matrix);
};

ComplexLu::ComplexLu(ComplexSparseMatrix matrix) : factors_(std::make_shared<Factors>()) {
  if (matrix.size <= kLeastDetachedOrder) {
    factors_->factor(matrix);
  } else {
    run_detached_in_blas([factors = factors_, own = std::move(matrix)] { factors->factor(own); });
  }
}

void ComplexLu::Factors::factor(const ComplexSparseMatrix& matrix) {
  Vector largest = Vector::Zero(matrix.size);
  for (const auto& [row, column, value] : matrix.entries)
    largest[row] = std::max({largest[row], std::abs(value.real()), std::abs(value.imag())});
  row_scales = largest.cwiseInverse();
  if (!row_scales.allFinite()) throw SingularMatrix("a row of the matrix is zero");

  std::vector<Eigen::Triplet<Complex>> triplets;
  triplets.reserve(matrix.entries.size() + matrix.size);
  // The ordering would take a state without a diagonal entry for a full row.
  for (int i = 0; i < matrix.size; ++i) triplets.emplace_back(i, i, 0);
  for (const auto& [row, column, value] : matrix.entries)
    triplets.emplace_back(row, column, row_scales[row] * value);
  CompressedColumns compressed(matrix.size, matrix.size);
  compressed.setFromTriplets(triplets.begin(), triplets.end());
  Eigen::AMDOrdering<int>()(compressed, order);

  const Eigen::PermutationMatrix<Eigen::Dynamic> place = order.inverse();
  for (auto& triplet : triplets)
    triplet = {place.indices()[triplet.row()], place.indices()[triplet.col()], triplet.value()};
  compressed.setFromTriplets(triplets.begin(), triplets.end());
  lu.isSymmetric(true);
  lu.setPivotThreshold(kPivotThreshold);
  lu.compute(compressed);
  // Eigen catches a failed allocation, and then does not always set info().
  const std::string failure = lu.lastErrorMessage();
  if (failure.starts_with("UNABLE TO")) throw std::bad_alloc();
  if (!failure.empty()) throw SingularMatrix("the LU factorization met a zero pivot");
}

ComplexMatrix ComplexLu::solve(const ComplexMatrix& b) const {
  ComplexMatrix x = factors_->row_scales.asDiagonal() * b;
  x = factors_->order.inverse() * x;
  const ComplexMatrix ordered = factors_->lu.solve(x);
  return factors_->order * ordered;
}

ComplexMatrix ComplexLu::solve_transposed(const ComplexMatrix& b) const {
  ComplexMatrix x = factors_->order.inverse() * b;
  const ComplexMatrix ordered = factors_->lu.transpose().solve(x);
  x = factors_->order * ordered;
  return factors_->row_scales.asDiagonal() * x;
}

}  // namespace rightmost::detail
