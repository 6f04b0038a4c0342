#pragma once

#include <optional>

#include "solvers/large/eigenbasis.hpp"

namespace rightmost::detail {

/// E x' = A x + U u, y = V^T x. The first `order` equations and states are the differential ones,
/// and E has no entries outside them.
struct OpenPlant {
  BallMatrix state;
  BallMatrix mass;
  Matrix inputs;
  Matrix outputs;
  /// The moduli of a matrix that a member may add to A, among the differential states.
  BallMatrix remainder;
  Index order = 0;
};

/// Moves the algebraic equations and states to the end, scales them, and sets `order`. Says whether
/// there are as many of the one as of the other.
bool set_algebraic_states_apart(OpenPlant& plant);

/// Solves the algebraic equations of a plant of index at most one.
class AlgebraicStates {
 public:
  /// Throws SingularMatrix.
  explicit AlgebraicStates(const OpenPlant& plant);

  /// Fills in the algebraic rows of x, so that those of A x + `forcing` vanish, or those of
  /// A^T x + `forcing`. The forcing belongs to the last columns.
  void complete(Matrix& x, const Matrix& forcing, bool transposed) const;
  /// A bound on the 2-norm of the inverse of the algebraic block, or infinity:
  /// docs/verification.md, (L2).
  [[nodiscard]] double inverse_norm() const;

 private:
  const OpenPlant* plant_;
  BallMatrix block_;
  std::optional<ComplexLu> lu_;
};

}  // namespace rightmost::detail
