#pragma once

#include <vector>

#include "solvers/pencil/sparse_pencil.hpp"

namespace rightmost::detail {

/// An eigenvalue in the upper half plane, with (A - value E) right = 0 = left^T (A - value E).
struct PencilMode {
  Complex value;
  /// Of unit length; empty in a first guess.
  ComplexVector right = {};
  ComplexVector left = {};
  /// As in RitzPair; infinite for a neighbour, which is known to about seven digits.
  double residual = kInfinity;
  /// About how far the value is off: the residual or the rounding of the data, times the condition.
  double error = kInfinity;
};

struct NearbyModes {
  Complex shift;
  /// Nearest first; empty if the nearest did not converge.
  std::vector<PencilMode> modes;
  /// No other eigenvalue was seen this close to the shift.
  double radius = 0;
};

/// The eigenvalue nearest `guess.value + offset`, from the vectors of the guess, and up to that
/// many of its neighbours.
NearbyModes modes_near(const SparsePencil& pencil, const PencilMode& guess, double offset,
                       double tolerance, std::size_t neighbours);

}  // namespace rightmost::detail
