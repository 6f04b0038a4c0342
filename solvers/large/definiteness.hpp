#pragma once

#include <memory>
#include <optional>

#include "solvers/large/ball_matrix.hpp"

// Proofs by inertia for symmetric sparse matrices: docs/verification.md, (L7).

namespace rightmost::detail {

/// Whether every symmetric member is proven to be positive definite on the vectors that are
/// orthogonal to every member of the columns of `border`. It can succeed only if the least
/// eigenvalue there is above `margin`, which must cover the rounding.
bool is_positive_definite(const BallMatrix& matrix, double margin,
                          const Enclosure& border = {0, 0});

/// A positive number that no eigenvalue of a symmetric member is below, if one is found.
std::optional<double> eigenvalue_floor(const BallMatrix& matrix);

/// Solves with the midpoints of a positive definite matrix, from any number of threads.
class DefiniteSolver {
 public:
  explicit DefiniteSolver(const BallMatrix& matrix);
  /// Whether all pivots are positive.
  [[nodiscard]] bool is_definite() const;
  [[nodiscard]] Matrix solve(const Matrix& b) const;

 private:
  struct Factors;
  std::shared_ptr<const Factors> factors_;
};

}  // namespace rightmost::detail
