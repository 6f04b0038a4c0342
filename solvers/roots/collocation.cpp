#include "solvers/roots/collocation.hpp"

#include <algorithm>

#include "models/chebyshev.hpp"
#include "solvers/dense/lapack.hpp"

namespace rightmost::detail {
namespace {

/// Whether the mesh turns exp(s t) into something like itself at the far end of the interval.
/// An eigenvalue for which it does not belongs to the discretization, not to the system.
bool resolves(const Matrix& differentiation, double length, Complex s) {
  const Index past = differentiation.rows() - 1;
  if (past == 0) return true;
  if (std::abs(s.imag()) * length > 2.0 * static_cast<double>(past)) return false;
  ComplexMatrix shifted = differentiation.bottomRightCorner(past, past);
  shifted.diagonal().array() -= s;
  const ComplexVector history = DenseLu<Complex>(shifted).solve(-differentiation.col(0).tail(past));
  const Complex exact = std::exp(-s * length);
  return std::abs(history[past - 1] - exact) <= 0.05 * std::max(1.0, std::abs(exact));
}

}  // namespace

std::vector<Complex> collocation_roots(const DelaySystem& system, int degree, double centre,
                                       Index most) {
  const Index n = system.size();
  const double length = system.longest_delay();
  const ChebyshevMesh mesh(length > 0 ? degree : 0, length);
  const Matrix differentiation = mesh.differentiation();
  const Index size = n * mesh.size();
  Matrix generator = Matrix::Zero(size, size);
  Matrix mass = Matrix::Identity(size, size);
  mass.topRows(n).setZero();
  for (Index i = 1; i < mesh.size(); ++i) {
    for (Index j = 0; j < mesh.size(); ++j) {
      generator.block(i * n, j * n, n, n).diagonal().setConstant(differentiation(i, j));
    }
  }
  for (const auto& [delay, state, rate] : system.taps) {
    const Vector weights = std::exp(-centre * delay) * mesh.interpolation(delay);
    for (Index j = 0; j < mesh.size(); ++j) {
      generator.block(0, j * n, n, n) += weights[j] * state;
      if (rate.size() == 0) continue;
      generator.block(0, j * n, n, n) += weights[j] * centre * rate;
      mass.block(0, j * n, n, n) -= weights[j] * rate;
    }
  }

  std::vector<Complex> candidates;
  for (const Complex value :
       mass.isIdentity(0) ? eigenvalues(generator) : eigenvalues(generator, mass)) {
    if (is_finite(value) && value.imag() >= 0) candidates.push_back(value);
  }
  std::sort(candidates.begin(), candidates.end(),
            [](Complex a, Complex b) { return a.real() > b.real(); });
  std::vector<Complex> roots;
  for (const Complex value : candidates) {
    if (std::ssize(roots) >= most) break;
    if (resolves(differentiation, length, value)) roots.push_back(centre + value);
  }
  return roots;
}

std::vector<Complex> collocation_guesses(const DelaySystem& system, double line, double height) {
  constexpr Index kLargestGenerator = 400;
  const Index affordable = kLargestGenerator / system.size() - 1;
  if (affordable < 4 && system.longest_delay() > 0) return {};
  // A height far beyond any mesh comes from a fast mode, which a coarse one finds as well.
  constexpr Index kCoarseDegree = 12;
  Index degree = chebyshev_degree_for(height * system.longest_delay(), 1e-4);
  if (degree > 10 * affordable) degree = kCoarseDegree;
  return collocation_roots(system, static_cast<int>(std::min(degree, affordable)), line,
                           4 * system.size() + 16);
}

}  // namespace rightmost::detail
