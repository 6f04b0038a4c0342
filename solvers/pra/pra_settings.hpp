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
  /// How many pairs behind the wanted one must be shown to stay behind it.
  Index guards = 0;
  bool all_points_active = false;
  bool coarse_to_fine = true;
  Choice tensor_train = Choice::automatic;
  /// Whether points between the samples are solved in the whole space, not in the reduced basis.
  bool sweeps_in_whole_space = false;
  /// The fewest points that one thread continues along, where a dense solve costs as much as many.
  Index shortest_path = 0;
};

}  // namespace rightmost::detail
