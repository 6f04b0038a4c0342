#pragma once

#include <span>

#include "solvers/sparse_problem.hpp"

namespace rightmost::detail {

/// Where the spectrum roughly lies, from a few dozen products with the matrix, with the mass
/// lumped and the delays set to zero.
struct SpectrumOutline {
  /// About the largest modulus.
  double radius = 0;
  /// A generous estimate of the largest imaginary part.
  double height = 0;
  /// The real part at the wanted end, and how far that may be off.
  double edge = 0;
  double edge_error = kInfinity;

  /// A distance that is small against the spectrum, yet well above its rounding error.
  [[nodiscard]] double nudge() const { return radius > 0 ? 1.37e-9 * radius : 1; }
  /// A real shift at the wanted end: near the origin, where the slow modes of a stiff problem are,
  /// unless the spectrum clearly ends elsewhere.
  [[nodiscard]] double shift(double side) const;
};

/// `side` is 1 for the right end and -1 for the left.
SpectrumOutline outline_spectrum(const SparseProblem& sparse, std::span<const double> values,
                                 double side);

/// -1 if the target is the leftmost eigenvalue, else 1.
inline double side_of(const Target& target) {
  return target.kind == Target::Kind::leftmost ? -1 : 1;
}

}  // namespace rightmost::detail
