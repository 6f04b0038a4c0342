#pragma once

#include <span>

#include "solvers/problem.hpp"
#include "solvers/roots/root_finder.hpp"

namespace rightmost::detail {

/// Up to this size a matrix problem is solved densely at a point.
inline constexpr int kLargestDense = 200;

/// The wanted eigenvalue of a small matrix problem, out of all that LAPACK finds.
PointResult dense_eigenvalue(const Problem& problem, std::span<const double> values);

/// The rightmost root of a small delay system, out of the eigenvalues of its dense generator.
/// `finder` bounds the roots, which gives the degree unless the options do.
PointResult collocated_root(const Problem& problem, RootFinder& finder,
                            std::span<const double> values);

}  // namespace rightmost::detail
