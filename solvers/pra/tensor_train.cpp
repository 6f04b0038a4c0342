#include "solvers/pra/tensor_train.hpp"

#include <algorithm>
#include <utility>

#include "solvers/dense/lapack.hpp"
#include "solvers/dense/low_rank.hpp"

namespace rightmost::detail {
namespace {

ComplexMatrix with_rows(const ComplexMatrix& matrix, Index rows) {
  return Eigen::Map<const ComplexMatrix>(matrix.data(), rows, matrix.size() / rows);
}

ComplexMatrix leading_vectors(const ComplexMatrix& matrix, double error) {
  const auto [values, vectors] = left_singular(matrix);
  return vectors.leftCols(std::max<Index>(rank_for_error(values, error), 1));
}

/// The errors of the truncations are orthogonal, so their squares add up.
double share_of_error(double error, std::size_t cores) {
  return error / std::sqrt(static_cast<double>(std::max<std::size_t>(cores, 2) - 1));
}

}  // namespace

TensorTrain::TensorTrain(std::vector<ComplexMatrix> cores, std::vector<Index> modes)
    : cores_(std::move(cores)), modes_(std::move(modes)) {}

ComplexMatrix TensorTrain::wide(std::size_t core) const {
  return with_rows(cores_[core], left_rank(core));
}

void TensorTrain::set_wide(std::size_t core, const ComplexMatrix& wide) {
  cores_[core] = with_rows(wide, wide.rows() * modes_[core]);
}

TensorTrain TensorTrain::decompose(const ComplexMatrix& columns, const std::vector<Index>& modes,
                                   double tolerance) {
  const double error = share_of_error(tolerance * columns.norm(), modes.size());
  std::vector<ComplexMatrix> cores;
  ComplexMatrix rest = columns;
  for (const Index mode : modes) {
    rest = with_rows(rest, rest.rows() * mode);
    if (cores.size() + 1 == modes.size()) break;
    cores.push_back(leading_vectors(rest, error));
    rest = cores.back().adjoint() * rest;
  }
  cores.push_back(rest);
  return {std::move(cores), modes};
}

TensorTrain TensorTrain::separable(const std::vector<Matrix>& factors) {
  std::vector<ComplexMatrix> cores;
  std::vector<Index> modes;
  for (const Matrix& factor : factors) {
    const Index count = factor.rows();
    const bool last = cores.size() + 1 == factors.size();
    ComplexMatrix core = ComplexMatrix::Zero(count * factor.cols(), last ? 1 : count);
    for (Index i = 0; i < count; ++i) {
      for (Index j = 0; j < factor.cols(); ++j) core(i + count * j, last ? 0 : i) = factor(i, j);
    }
    cores.push_back(std::move(core));
    modes.push_back(factor.cols());
  }
  return {std::move(cores), std::move(modes)};
}

TensorTrain TensorTrain::hadamard(const TensorTrain& weights) const {
  std::vector<ComplexMatrix> cores;
  for (std::size_t k = 0; k < cores_.size(); ++k) {
    const Index rows = left_rank(k);
    const Index columns = cores_[k].cols();
    const ComplexMatrix& other = weights.cores_[k];
    ComplexMatrix core(rows * other.rows(), columns * other.cols());
    // The slices of the product are the Kronecker products of the slices.
    for (Index row = 0; row < other.rows(); ++row) {
      const auto slice = cores_[k].middleRows(row / weights.left_rank(k) * rows, rows);
      for (Index column = 0; column < other.cols(); ++column) {
        core.block(row * rows, column * columns, rows, columns) = other(row, column) * slice;
      }
    }
    cores.push_back(std::move(core));
  }
  return {std::move(cores), modes_};
}

void TensorTrain::multiply_front(const Matrix& matrix) { set_wide(0, multiply(matrix, wide(0))); }

void TensorTrain::orthogonalize_from_right() {
  for (std::size_t k = cores_.size() - 1; k > 0; --k) {
    const ComplexMatrix core = wide(k);
    const ComplexMatrix rows = left_singular(ComplexMatrix(core.adjoint())).vectors;
    cores_[k - 1] = cores_[k - 1] * (core * rows);
    set_wide(k, rows.adjoint());
  }
}

void TensorTrain::round(double tolerance) {
  orthogonalize_from_right();
  const double error = share_of_error(tolerance * cores_[0].norm(), cores_.size());
  for (std::size_t k = 0; k + 1 < cores_.size(); ++k) {
    const ComplexMatrix basis = leading_vectors(cores_[k], error);
    set_wide(k + 1, (basis.adjoint() * cores_[k]) * wide(k + 1));
    cores_[k] = basis;
  }
}

ComplexMatrix TensorTrain::column_factor() const {
  TensorTrain orthogonal = *this;
  orthogonal.orthogonalize_from_right();
  return orthogonal.wide(0);
}

ComplexMatrix TensorTrain::full() const {
  ComplexMatrix product = cores_[0];
  for (std::size_t k = 1; k < cores_.size(); ++k) {
    product = with_rows(product * wide(k), product.rows() * modes_[k]);
  }
  return with_rows(product, left_rank(0));
}

std::vector<Index> TensorTrain::ranks() const {
  std::vector<Index> result(cores_.size());
  for (std::size_t k = 0; k < cores_.size(); ++k) result[k] = left_rank(k);
  return result;
}

}  // namespace rightmost::detail
