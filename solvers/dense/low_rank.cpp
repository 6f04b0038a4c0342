#include "solvers/dense/low_rank.hpp"

#include <algorithm>

#include "solvers/dense/lapack.hpp"

namespace rightmost::detail {

Index rank_for_error(const Vector& singular_values, double error) {
  Index rank = singular_values.size();
  double dropped = 0;
  while (rank > 0) {
    dropped += singular_values[rank - 1] * singular_values[rank - 1];
    if (dropped > error * error) break;
    --rank;
  }
  return rank;
}

Matrix real_and_imaginary(const ComplexMatrix& columns) {
  Matrix parts(columns.rows(), 2 * columns.cols());
  parts.leftCols(columns.cols()) = columns.real();
  Index count = columns.cols();
  for (Index j = 0; j < columns.cols(); ++j) {
    if (!columns.col(j).imag().isZero(0)) parts.col(count++) = columns.col(j).imag();
  }
  parts.conservativeResize(Eigen::NoChange, count);
  return parts;
}

Matrix real_basis(const ComplexMatrix& columns, double tolerance) {
  const auto [values, vectors] = left_singular(real_and_imaginary(columns));
  return vectors.leftCols(rank_for_error(values, tolerance * values.norm()));
}

Matrix extend_basis(const Matrix& basis, Matrix columns, double error, Index most) {
  const auto project_out = [&](Matrix& block) {
    if (basis.cols() > 0 && block.cols() > 0) block -= basis * (basis.transpose() * block);
  };
  project_out(columns);
  project_out(columns);
  const auto [values, vectors] = left_singular(columns);
  const Index room = std::min(most, basis.rows()) - basis.cols();
  Matrix added = vectors.leftCols(
      std::clamp<Index>(rank_for_error(values, error), 0, std::max<Index>(room, 0)));
  // A small singular value magnifies what rounding left of the basis in its vector.
  project_out(added);
  const auto cleaned = left_singular(added);
  const Index count = (cleaned.values.array() > 0.5).count();
  Matrix extended(basis.rows(), basis.cols() + count);
  extended.leftCols(basis.cols()) = basis;
  extended.rightCols(count) = cleaned.vectors.leftCols(count);
  return extended;
}

Matrix zero_padded(const Matrix& coordinates, Index rows) {
  Matrix padded = Matrix::Zero(rows, coordinates.cols());
  padded.topRows(coordinates.rows()) = coordinates;
  return padded;
}

Vector equidistributed(Index size, Index first) {
  // One over the plastic number, whose multiples fall far from each other.
  constexpr double kStep = 0.7548776662466927;
  Vector numbers(size);
  for (Index i = 0; i < size; ++i) {
    const double multiple = static_cast<double>(first + i + 1) * kStep;
    numbers[i] = multiple - std::floor(multiple) - 0.5;
  }
  return numbers;
}

ComplexMatrix multiply(const Matrix& left, const ComplexMatrix& right) {
  ComplexMatrix product = ComplexMatrix::Zero(left.rows(), right.cols());
  if (left.size() == 0 || right.size() == 0) return product;
  product.real() = left * Matrix(right.real());
  if (!right.imag().isZero(0)) product.imag() = left * Matrix(right.imag());
  return product;
}

}  // namespace rightmost::detail
