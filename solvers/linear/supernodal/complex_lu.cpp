#include "solvers/linear/supernodal/complex_lu.hpp"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseLU>
#include <algorithm>
#include <new>
#include <string>
#include <type_traits>
#include <utility>

#include "solvers/detached_step.hpp"
#include "solvers/linear/preconditioners.hpp"

namespace rightmost::detail {
namespace {

using CompressedColumns = Eigen::SparseMatrix<Complex>;
using EigenLu = Eigen::SparseLU<CompressedColumns, Eigen::NaturalOrdering<int>>;
using Reordering = Eigen::PermutationMatrix<Eigen::Dynamic>;

/// A diagonal entry this small against its column is still the pivot, as in KLU.
constexpr double kPivotThreshold = 1e-3;
/// Even a full factor of this order takes only about a second.
constexpr int kLargestAttachedOrder = 1000;

/// Reciprocals of the largest entries.
Vector scales_of_rows(const ComplexSparseMatrix& matrix) {
  Vector largest = Vector::Zero(matrix.size);
  for (const auto& [row, column, value] : matrix.entries)
    largest[row] = std::max({largest[row], std::abs(value.real()), std::abs(value.imag())});
  if (!largest.cwiseInverse().allFinite()) throw SingularMatrix("a row of the matrix is zero");
  return largest.cwiseInverse();
}

/// The scaled matrix with state i in row and column `place[i]`.
CompressedColumns reordered(const ComplexSparseMatrix& matrix, const Vector& row_scales,
                            Reordering& place) {
  std::vector<Eigen::Triplet<Complex>> triplets;
  triplets.reserve(matrix.entries.size() + matrix.size);
  // The ordering would take a state without a diagonal entry for a full row.
  for (int i = 0; i < matrix.size; ++i) triplets.emplace_back(i, i, 0);
  for (const auto& [row, column, value] : matrix.entries)
    triplets.emplace_back(row, column, row_scales[row] * value);
  CompressedColumns compressed(matrix.size, matrix.size);
  compressed.setFromTriplets(triplets.begin(), triplets.end());
  Reordering order;
  Eigen::AMDOrdering<int>()(compressed, order);
  place = order.inverse();
  for (auto& triplet : triplets)
    triplet = {place.indices()[triplet.row()], place.indices()[triplet.col()], triplet.value()};
  compressed.setFromTriplets(triplets.begin(), triplets.end());
  return compressed;
}

}  // namespace

// Eigen's own solves call the BLAS for every supernode, and most are tiny. So the factors are
// copied.
struct ComplexLu::Factors {
  /// A triangular factor without its diagonal, by columns.
  struct Triangle {
    std::vector<std::size_t> starts{0};
    std::vector<int> rows;
    std::vector<Complex> values;

    void add(Index row, Complex value) {
      if (value == 0.0) return;
      rows.push_back(static_cast<int>(row));
      values.push_back(value);
    }
    void end_column() { starts.push_back(rows.size()); }

    void subtract_column(Index column, Complex factor, Complex* x) const {
      if (factor == 0.0) return;
      for (std::size_t k = starts[column], end = starts[column + 1]; k < end; ++k)
        x[rows[k]] -= times(values[k], factor);
    }
    [[nodiscard]] Complex column_times(Index column, const Complex* x) const {
      Complex sum = 0;
      for (std::size_t k = starts[column], end = starts[column + 1]; k < end; ++k)
        sum += times(values[k], x[rows[k]]);
      return sum;
    }
  };

  Vector row_scales;
  /// Where each equation and each unknown stands in L U.
  Eigen::VectorXi row_places;
  Eigen::VectorXi column_places;
  Triangle lower;
  Triangle upper;
  ComplexVector inverse_pivots;

  void factor(const ComplexSparseMatrix& matrix) {
    row_scales = scales_of_rows(matrix);
    Reordering place;
    EigenLu lu;
    lu.isSymmetric(true);
    lu.setPivotThreshold(kPivotThreshold);
    lu.compute(reordered(matrix, row_scales, place));
    // Eigen catches a failed allocation, and then does not always set info().
    const std::string failure = lu.lastErrorMessage();
    if (failure.starts_with("UNABLE TO")) throw std::bad_alloc();
    if (!failure.empty()) throw SingularMatrix("the LU factorization met a zero pivot");
    row_places = lu.rowsPermutation().indices()(place.indices());
    // Eigen leaves the natural order empty.
    const auto& own_order = lu.colsPermutation().indices();
    column_places = place.indices();
    if (own_order.size() > 0) column_places = own_order(place.indices());
    copy_triangles(lu);
  }

  void copy_triangles(const EigenLu& lu) {
    const auto stored = lu.matrixU();
    // The supernodes hold L, and the blocks of U on the diagonal.
    using InSupernode = std::decay_t<decltype(stored.m_mapL)>::InnerIterator;
    using AboveSupernode = std::decay_t<decltype(stored.m_mapU)>::InnerIterator;
    inverse_pivots.resize(lu.cols());
    for (auto [triangle, count] : {std::pair(&lower, lu.nnzL()), {&upper, lu.nnzU()}}) {
      triangle->rows.reserve(count);
      triangle->values.reserve(count);
    }
    for (Index column = 0; column < lu.cols(); ++column) {
      for (AboveSupernode entry(stored.m_mapU, column); entry; ++entry)
        upper.add(entry.index(), entry.value());
      for (InSupernode entry(stored.m_mapL, column); entry; ++entry) {
        if (entry.row() == column) {
          inverse_pivots[column] = divide(1, entry.value());
        } else {
          (entry.row() < column ? upper : lower).add(entry.row(), entry.value());
        }
      }
      lower.end_column();
      upper.end_column();
    }
  }
};

ComplexLu::ComplexLu(ComplexSparseMatrix matrix) : factors_(std::make_shared<Factors>()) {
  if (matrix.size <= kLargestAttachedOrder) {
    factors_->factor(matrix);
  } else {
    run_detached_in_blas([factors = factors_, own = std::move(matrix)] { factors->factor(own); });
  }
}

ComplexVector ComplexLu::solve(const ComplexVector& b) const {
  const Factors& lu = *factors_;
  const Index size = b.size();
  ComplexVector x(size);
  for (Index i = 0; i < size; ++i) x[lu.row_places[i]] = lu.row_scales[i] * b[i];
  for (Index j = 0; j < size; ++j) lu.lower.subtract_column(j, x[j], x.data());
  for (Index j = size; j-- > 0;) {
    x[j] = times(x[j], lu.inverse_pivots[j]);
    lu.upper.subtract_column(j, x[j], x.data());
  }
  return x(lu.column_places);
}

ComplexVector ComplexLu::solve_transposed(const ComplexVector& b) const {
  const Factors& lu = *factors_;
  const Index size = b.size();
  ComplexVector x(size);
  for (Index i = 0; i < size; ++i) x[lu.column_places[i]] = b[i];
  for (Index j = 0; j < size; ++j)
    x[j] = times(x[j] - lu.upper.column_times(j, x.data()), lu.inverse_pivots[j]);
  for (Index j = size; j-- > 0;) x[j] -= lu.lower.column_times(j, x.data());
  return x(lu.row_places).cwiseProduct(lu.row_scales);
}

}  // namespace rightmost::detail
