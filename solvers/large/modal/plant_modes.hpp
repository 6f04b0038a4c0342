#pragma once

#include <optional>
#include <vector>

#include "solvers/large/modal/algebraic_states.hpp"

namespace rightmost::detail {

/// A plant in the coordinates of its modes. Its transfer function is D + C^T (s - P - F)^-1 B,
/// where P is the diagonal of the poles and |F| is at most `left` times the transpose of `right`.
struct PlantModes {
  /// In conjugate pairs.
  ComplexVector poles;
  /// B and C, with a row for each mode, and bounds on their errors.
  ComplexMatrix inputs, outputs;
  Matrix input_errors, output_errors;
  /// D, with a row for each output.
  Matrix direct, direct_errors;
  Vector left, right;

  /// Gives the plant with the transposed transfer function.
  void transpose();
};

/// docs/verification.md, (L1). Nothing if the plant has an index above one, or modes so nearly
/// parallel that their basis cannot be inverted. `is_rate` flags the outputs to differentiate.
std::optional<PlantModes> find_plant_modes(OpenPlant plant, const std::vector<bool>& is_rate);

}  // namespace rightmost::detail
