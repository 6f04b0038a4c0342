#pragma once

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

}  // namespace rightmost::detail
