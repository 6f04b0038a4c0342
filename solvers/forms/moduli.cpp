#include "solvers/forms/moduli.hpp"

#include "solvers/dense/lapack.hpp"

namespace rightmost::detail {

bool is_contraction(const Matrix& sizes) {
  if (!sizes.allFinite()) return false;
  const Index n = sizes.rows();
  const double margin = 1 + product_error(n);
  // Solving with I - sizes is inverse iteration towards the Perron vector, which the test is sharp
  // for. Further rounds help where the entries of that vector differ by many orders.
  constexpr int kRounds = 3;
  const DenseLu<double> lu(Matrix::Identity(n, n) - sizes);
  Vector weights = Vector::Ones(n);
  for (int round = 0; round < kRounds; ++round) {
    weights = lu.solve(weights).cwiseAbs();
    if (weights.allFinite() && (margin * (sizes * weights).array() < weights.array()).all())
      return true;
  }
  return false;
}

Vector powers_of_two(const Vector& scales) {
  return scales.unaryExpr([](double x) {
    return x > 0 && std::isfinite(x) ? std::exp2(std::round(std::log2(x))) : 1.0;
  });
}

double spectral_radius(const ComplexVector& eigenvalues) {
  return eigenvalues.allFinite() ? eigenvalues.cwiseAbs().maxCoeff() : kInfinity;
}

PivotAngle pivot_angle(ComplexMatrix a) {
  PivotAngle result;
  for (Index k = 0; k < a.rows(); ++k) {
    result.angle += std::arg(a(k, k));
    const Index rest = a.rows() - k - 1;
    result.error +=
        a.col(k).tail(rest + 1).norm() * a.row(k).tail(rest + 1).norm() / modulus(a(k, k));
    for (Index column = k + 1; column < a.rows(); ++column) {
      a.col(column).tail(rest) -= (a(k, column) / a(k, k)) * a.col(k).tail(rest);
    }
  }
  result.error *= product_error(a.rows());
  return result;
}

}  // namespace rightmost::detail
