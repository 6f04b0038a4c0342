#include "models/chebyshev.hpp"

#include <algorithm>
#include <numbers>

namespace rightmost::detail {

ChebyshevMesh::ChebyshevMesh(int degree, double length)
    : angles_(degree + 1), barycentric_(degree + 1), length_(length) {
  for (int j = 0; j <= degree; ++j) {
    angles_[j] = j == 0 ? 0 : std::numbers::pi * j / (2 * degree);
    barycentric_[j] = (j % 2 == 0 ? 1 : -1) * (j == 0 || j == degree ? 0.5 : 1.0);
  }
}

Matrix ChebyshevMesh::differentiation() const {
  // The angles are evenly spaced, so their sums and differences are angles too, up to a half turn.
  const Vector sines = angles_.array().sin();
  const Index last = size() - 1;
  Matrix result = Matrix::Zero(size(), size());
  for (Index j = 0; j <= last; ++j) {
    for (Index i = 0; i <= last; ++i) {
      if (i == j) continue;
      // The product of sines keeps the distance between close nodes accurate.
      const double distance = length_ * sines[std::min(j + i, 2 * last - j - i)] *
                              (j > i ? sines[j - i] : -sines[i - j]);
      result(i, j) = barycentric_[j] / (barycentric_[i] * distance);
    }
  }
  result.diagonal() = -result.rowwise().sum().eval();
  return result;
}

Vector ChebyshevMesh::interpolation(double delay) const {
  Vector weights(size());
  for (Index j = 0; j < size(); ++j) {
    const double distance = length_ * std::pow(std::sin(angles_[j]), 2) - delay;
    if (distance == 0 || size() == 1) return Vector::Unit(size(), j);
    weights[j] = barycentric_[j] / distance;
  }
  return weights / weights.sum();
}

int chebyshev_degree_for(double phase, double tolerance) {
  // The Chebyshev coefficients of the exponential are bounded by (phase / 4)^M / M!.
  constexpr int kLeast = 6;
  constexpr int kMost = 1 << 20;
  double log_coefficient = 0;
  int degree = 0;
  while (degree < kMost && (degree < kLeast || log_coefficient > std::log(tolerance))) {
    ++degree;
    log_coefficient += std::log(std::max(phase, 1e-3) / (4 * degree));
  }
  return degree;
}

}  // namespace rightmost::detail
