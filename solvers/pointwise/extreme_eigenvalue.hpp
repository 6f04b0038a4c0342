#pragma once

#include <optional>
#include <span>

#include "solvers/sparse_problem.hpp"

namespace rightmost::detail {

/// The wanted eigenvalue of a large matrix problem at one point, by Anasazi's Krylov-Schur method.
/// `estimate` and `warm` are an eigenvalue and eigenvectors from nearby, if there are any.
PointSpectrum extreme_eigenvalue(SparseProblem& sparse, std::span<const double> values,
                                 double tolerance, std::optional<Complex> estimate,
                                 const MultiVector& warm);

}  // namespace rightmost::detail
