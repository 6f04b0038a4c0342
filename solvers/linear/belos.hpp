#pragma once

#include <functional>

#include "models/tpetra/operator.hpp"
#include "solvers/options.hpp"

namespace rightmost::detail {

/// A matrix and an approximation of its inverse.
struct LinearSystem {
  OperatorPtr matrix;
  OperatorPtr preconditioner;
  /// Whether the preconditioner is the inverse up to rounding.
  bool exact = false;
  /// Makes an exact preconditioner in its place; empty where none is to be used.
  std::function<OperatorPtr()> make_exact = {};
};

struct LinearSolution {
  MultiVector x;
  /// Summed over the right-hand sides.
  Index iterations = 0;
  bool converged = true;
};

/// Solves for each column of `b` to a relative residual of `tolerance` with Belos: by iterative
/// refinement where the preconditioner is exact, which halves its applications, else by GMRES.
/// Where the preconditioner gives no finite numbers, the solution has none either.
LinearSolution solve_with_belos(const LinearSystem& system, const MultiVector& b, double tolerance,
                                const PassedSettings& settings);

}  // namespace rightmost::detail
