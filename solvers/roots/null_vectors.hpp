#pragma once

#include "models/model.hpp"
#include "solvers/dense/lapack.hpp"

namespace rightmost::detail {

/// Unit vectors with matrix right = 0 and left^T matrix = 0, as nearly as the matrix allows.
struct NullVectors {
  ComplexVector right;
  ComplexVector left;
};

/// Both are real if the matrix is.
NullVectors null_vectors(const ComplexMatrix& matrix);
NullVectors null_vectors(const DenseLu<Complex>& lu);
/// Of the characteristic matrix at a root, by a sparse factorization.
NullVectors sparse_null_vectors(const Model& model, std::span<const double> values, Complex root);

}  // namespace rightmost::detail
