#pragma once

#include "models/dense.hpp"

namespace rightmost::detail {

/// How many of the descending singular values to keep for the rest to stay within `error`.
Index rank_for_error(const Vector& singular_values, double error);

/// The real parts of the columns, then the imaginary parts of those that have one.
Matrix real_and_imaginary(const ComplexMatrix& columns);

/// An orthonormal real basis, most important direction first, that holds the columns up to
/// `tolerance` times their Frobenius norm.
Matrix real_basis(const ComplexMatrix& columns, double tolerance);

/// Extends an orthonormal `basis` by what `columns` add to it beyond `error`, most important
/// direction first, up to `most` columns in all.
Matrix extend_basis(const Matrix& basis, Matrix columns, double error, Index most);

/// Coordinates in a basis that has since grown to `rows` vectors.
Matrix zero_padded(const Matrix& coordinates, Index rows);

/// Numbers spread evenly between -1/2 and 1/2 in no regular order, from the `first` of one fixed
/// sequence. As a start of an iteration they lean towards no eigenvector.
Vector equidistributed(Index size, Index first = 0);

/// The product of a real and a complex matrix, through the real BLAS.
ComplexMatrix multiply(const Matrix& left, const ComplexMatrix& right);

}  // namespace rightmost::detail
