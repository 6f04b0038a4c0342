#pragma once

#include <functional>

#include "solvers/dense/lapack.hpp"
#include "solvers/large/ball_matrix.hpp"
#include "solvers/linear/supernodal/complex_lu.hpp"

// Linear algebra on midpoints, which proposes the bases of the large forms and proves nothing.

namespace rightmost::detail {

/// Of a x = s mass x, for a regular mass. Empty if LAPACK fails.
Eigensystem eigenbasis(Matrix a, const Matrix& mass);

/// Up to what rounding leaves of an assembly.
bool is_nearly_symmetric(const BallMatrix& matrix);

/// The inverse, with a small residual from the left however the rows are scaled.
Matrix left_inverse(const Matrix& a);

/// The LU factors of a - shift b. Throws SingularMatrix.
ComplexLu shifted_lu(const BallMatrix& a, Complex shift = 0, const BallMatrix& b = {});
/// For the factors of a real matrix.
Matrix solve_real(const ComplexLu& lu, const Matrix& b, bool transposed = false);

/// Runs the decomposition of a matrix of that size so that it can be cancelled. `step` must own all
/// that it touches.
void decompose_cancellably(Index size, std::function<void()> step);

}  // namespace rightmost::detail
