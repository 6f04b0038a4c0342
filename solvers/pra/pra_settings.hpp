#pragma once

#include <optional>

#include "solvers/options.hpp"

namespace rightmost::detail {

/// The solver options with every default filled in for one variant of PRA.
struct PraSettings {
  Target target;
  double tolerance = 0;
  Index max_subspace = 0;
  Index max_iterations = 0;
  /// The paper's eta_R, and its eta_X, which follows the residual if unset.
  double residual_compression = 0;
  std::optional<double> eigenvector_compression;
  /// How many pairs behind the leader must be shown to stay behind it.
  Index rivals = 0;
  bool all_points_active = false;
  bool coarse_to_fine = true;
  Choice tensor_train = Choice::automatic;
  /// Whether points are judged in the whole space, not just the span of the eigenvectors found.
  bool judge_in_whole_space = false;
};

}  // namespace rightmost::detail
