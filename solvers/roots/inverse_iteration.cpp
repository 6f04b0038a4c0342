// Residual inverse iteration. With the left null vector y of T(s_0):
//
//   s <- s - y^T T(s) x / y^T T'(s) x,   x <- x - T(s_0)^-1 T(s) x.

#include "solvers/roots/inverse_iteration.hpp"

#include "solvers/cancellation.hpp"
#include "solvers/roots/null_vectors.hpp"

namespace rightmost::detail {

std::optional<Complex> residual_inverse_iteration(const DelaySystem& system, Complex s) {
  // Each step must halve the change, so these reach rounding level from a good estimate.
  constexpr int kMostSteps = 30;
  constexpr double kRounding = 1e-14;
  // An ill-conditioned root stalls sooner, and this is still well within any tolerance.
  constexpr double kAcceptable = 1e-11;
  ComplexMatrix characteristic;
  system.evaluate(s, characteristic);
  const DenseLu<Complex> lu(std::move(characteristic));
  NullVectors vectors = null_vectors(lu);
  ComplexVector& x = vectors.right;
  const auto times_x = [&](const Matrix& matrix) -> ComplexVector {
    return matrix * x.real() + Complex(0, 1) * (matrix * x.imag());
  };
  const Matrix& rate = system.taps[0].rate;
  const bool is_explicit = (-rate).isIdentity(0);
  double last_change = kInfinity;
  for (int iteration = 0; iteration < kMostSteps; ++iteration) {
    poll_cancellation();
    ComplexVector slope = is_explicit ? ComplexVector(-x) : times_x(rate);
    ComplexVector residual = s * slope;
    for (const auto& tap : system.taps) {
      const ComplexVector image = std::exp(-s * tap.delay) * times_x(tap.state);
      residual += image;
      slope -= tap.delay * image;
    }
    const Complex step =
        vectors.left.cwiseProduct(residual).sum() / vectors.left.cwiseProduct(slope).sum();
    ComplexVector correction = lu.solve(residual - step * slope);
    correction -= x.dot(correction) * x;
    s -= step;
    x = (x - correction).normalized();
    const double change = correction.norm() + modulus(step) / (modulus(s) + slope.norm());
    const bool stalled = !(2 * change < last_change);
    if (change < kRounding || (stalled && change < kAcceptable)) return s;
    if (stalled) break;
    last_change = change;
  }
  return std::nullopt;
}

}  // namespace rightmost::detail
