#include "solvers/roots/null_vectors.hpp"

namespace rightmost::detail {

NullVectors null_vectors(const ComplexMatrix& matrix) {
  return null_vectors(DenseLu<Complex>(matrix));
}

NullVectors null_vectors(const DenseLu<Complex>& lu) {
  NullVectors result{ComplexVector(lu.size()), {}};
  double scatter = 0;
  for (Complex& entry : result.right) entry = std::fmod(++scatter * 0.7548776662466927, 1.0) - 0.4;
  // Alternating sides converges to the smallest singular vectors, at a defective root too.
  for (int round = 0; round < 2; ++round) {
    result.left = lu.solve_transposed(result.right.conjugate()).stableNormalized();
    result.right = lu.solve(result.left.conjugate()).stableNormalized();
  }
  return result;
}

}  // namespace rightmost::detail
