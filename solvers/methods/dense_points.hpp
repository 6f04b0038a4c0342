#pragma once

#include <span>

#include "solvers/certificate/root_list.hpp"
#include "solvers/problem.hpp"

namespace rightmost::detail {

/// The wanted eigenvalue of a small matrix problem, out of all that LAPACK finds.
PointResult dense_eigenvalue(const Problem& problem, std::span<const double> values);

/// The rightmost root of a small delay system, out of the eigenvalues of its dense generator.
/// `finder` bounds the roots, which gives the degree unless the options do.
PointResult collocated_root(const Problem& problem, const PreparedModel& model,
                            std::span<const double> values);

}  // namespace rightmost::detail
