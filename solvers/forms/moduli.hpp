#pragma once

#include "models/dense.hpp"

// Matrices of moduli, with which the dense forms bound what rounding and uncertain data can do.

namespace rightmost::detail {

/// The relative error of a complex inner product of that length, or of a step of elimination on a
/// matrix of that size: docs/verification.md, (A3).
inline double product_error(Index length) { return 2 * kEpsilon * static_cast<double>(length + 4); }

/// At least the modulus of each entry, and at most 1.42 times it.
inline Matrix moduli(const ComplexMatrix& a) { return a.real().cwiseAbs() + a.imag().cwiseAbs(); }

/// Whether a matrix without negative entries is proven to have a spectral radius below 1:
/// docs/verification.md, (M1).
bool is_contraction(const Matrix& sizes);

/// The nearest ones, with which scaling is exact; 1 for an entry that is not positive and finite.
Vector powers_of_two(const Vector& scales);

/// The largest modulus of an eigenvalue; infinite if LAPACK fails.
double spectral_radius(const ComplexVector& eigenvalues);

struct PivotAngle {
  /// The sum of the arguments of the pivots of LU without exchanges.
  double angle = 0;
  /// A bound on the nuclear norm of the backward error.
  double error = 0;
};
PivotAngle pivot_angle(ComplexMatrix a);

}  // namespace rightmost::detail
