#pragma once

#include <functional>
#include <vector>

#include "models/tpetra/operator.hpp"

namespace rightmost::detail {

struct KrylovSchurRequest {
  OperatorPtr op;
  MultiVector start;
  /// Larger for a better eigenvalue of `op`, and the same for its conjugate.
  std::function<double(Complex)> merit;
  int wanted = 1;
  int basis_size = 30;
  int max_restarts = 100;
  /// On the residual, relative to the eigenvalue.
  double tolerance = 1e-10;
};

struct KrylovSchurResult {
  struct RitzValue {
    Complex value;
    /// The residual norm relative to the value.
    double residual = 0;
  };
  /// All Ritz values of the last basis, best first; conjugates are adjacent.
  std::vector<RitzValue> ritz_values;
  /// A real basis for the invariant subspace of the converged values.
  MultiVector basis;
  bool converged = false;
};

/// Anasazi's Krylov-Schur method.
KrylovSchurResult krylov_schur(const KrylovSchurRequest& request);

}  // namespace rightmost::detail
