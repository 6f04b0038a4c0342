#pragma once

#include <optional>
#include <span>

#include "solvers/sparse_problem.hpp"

namespace rightmost::detail {

/// What to do where lightly damped modes crowd the edge: cover all of it, or leave the spectrum
/// incomplete.
enum class Crowd { cover, leave };

/// The wanted eigenvalue of a large matrix problem at one point, by Anasazi's Krylov-Schur method.
/// `estimate` and `warm` are an eigenvalue and eigenvectors from nearby, if there are any.
PointSpectrum extreme_eigenvalue(SparseProblem& sparse, std::span<const double> values,
                                 double tolerance, std::optional<Complex> estimate,
                                 const MultiVector& warm, Crowd crowd);

}  // namespace rightmost::detail
