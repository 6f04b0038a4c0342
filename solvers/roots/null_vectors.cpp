#include "solvers/roots/null_vectors.hpp"

#include "solvers/dense/low_rank.hpp"
#include "solvers/linear/preconditioners.hpp"
#include "solvers/linear/supernodal/complex_lu.hpp"

namespace rightmost::detail {

NullVectors null_vectors(const ComplexMatrix& matrix) {
  return null_vectors(DenseLu<Complex>(matrix));
}

NullVectors null_vectors(const DenseLu<Complex>& lu) {
  // With a mean of zero the start would miss a constant null vector.
  constexpr double kMean = 0.1;
  NullVectors result{(equidistributed(lu.size()).array() + kMean).cast<Complex>(), {}};
  // Alternating sides converges to the smallest singular vectors, at a defective root too.
  for (int round = 0; round < 2; ++round) {
    result.left = lu.solve_transposed(result.right.conjugate()).stableNormalized();
    result.right = lu.solve(result.left.conjugate()).stableNormalized();
  }
  return result;
}

NullVectors sparse_null_vectors(const Model& model, std::span<const double> values, Complex root) {
  // At the root itself a pivot may be zero. This is far below the error of the root.
  constexpr double kNudge = 1e-13;
  const auto factor_at = [&](Complex s) {
    ComplexSparseMatrix matrix{model.size, {}};
    for (const Term& term : model.terms) {
      const Complex weight = term.weight(values, s);
      for (const auto& [row, column, value] : term.matrix.entries)
        matrix.entries.push_back({row, column, weight * value});
    }
    return ComplexLu(std::move(matrix));
  };
  const ComplexLu lu = [&] {
    try {
      return factor_at(root);
    } catch (const SingularMatrix&) {
      return factor_at(root + kNudge * (1 + modulus(root)));
    }
  }();
  NullVectors vectors{ComplexVector::LinSpaced(model.size, 1, 2).array().square().sin(), {}};
  for (int step = 0; step < 2; ++step) {
    vectors.left = lu.solve_transposed(vectors.right.conjugate()).stableNormalized();
    vectors.right = lu.solve(vectors.left.conjugate()).stableNormalized();
  }
  return vectors;
}

}  // namespace rightmost::detail
