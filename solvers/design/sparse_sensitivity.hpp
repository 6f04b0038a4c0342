#pragma once

#include <memory>

#include "solvers/design/eigenvector_space.hpp"
#include "solvers/design/sensitivity.hpp"
#include "solvers/roots/null_vectors.hpp"

namespace rightmost::detail {

/// Gradients and eigenvectors of a large problem. A space that serves the right eigenvectors need
/// not hold the left ones, so unless the model is symmetric each side has its own.
class SparseSensitivity {
 public:
  /// The model must hold all its rows. Make, use and destroy this under lock_trilinos().
  SparseSensitivity(const Problem& problem, const Communicator& row_ranks);

  Sensitivity at(std::span<const double> values, Complex value);
  NullVectors eigenvectors(std::span<const double> values, Complex value);

 private:
  EigenvectorSpace& left() { return left_ ? *left_ : right_; }

  ParameterSet parameters_;
  EigenvectorSpace right_;
  std::unique_ptr<EigenvectorSpace> left_;
  /// W^T [A_1 V, ..., A_m V] for the left basis W, and the sum of the revisions it was made at.
  Matrix cross_;
  Index cross_revision_ = -1;
};

}  // namespace rightmost::detail
