#pragma once

#include <vector>

#include "solvers/pencil/rough_value.hpp"
#include "solvers/pencil/sparse_pencil.hpp"

namespace rightmost::detail {

/// The columns in which a mass matrix of the model has entries.
std::vector<int> mass_columns(const Model& model);

/// All eigenvalues of A by LAPACK. These and the next are NaN where it fails.
std::vector<RoughValue> all_eigenvalues(const SparseMatrix& state);

/// All finite eigenvalues, by LAPACK on those rows and columns of (A - shift E)^-1 E that E has as
/// `columns`, so algebraic states cost little. `rate` is as in Units. Throws SingularMatrix.
std::vector<RoughValue> finite_eigenvalues(const SparsePencil& pencil, double rate,
                                           const std::vector<int>& columns);

}  // namespace rightmost::detail
