#pragma once

#include <stdexcept>

#include "models/tpetra/operator.hpp"
#include "solvers/options.hpp"

namespace rightmost::detail {

/// A shifted matrix cannot be inverted; another shift may do.
class SingularMatrix : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The exact inverse by Amesos2's KLU2. All three throw SingularMatrix on a breakdown.
OperatorPtr make_direct_inverse(const SparseMatrix& matrix, const Layout& layout,
                                const PassedSettings& settings);
/// Ifpack2's incomplete LU factorization; across ranks, inside overlapping additive Schwarz.
OperatorPtr make_incomplete_inverse(const SparseMatrix& matrix, const Layout& layout,
                                    const PassedSettings& settings);
/// A cycle of MueLu's algebraic multigrid.
OperatorPtr make_multigrid_inverse(const SparseMatrix& matrix, const Layout& layout,
                                   const PassedSettings& settings);

}  // namespace rightmost::detail
