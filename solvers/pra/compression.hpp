#pragma once

#include <functional>
#include <vector>

#include "solvers/pra/grid_levels.hpp"
#include "solvers/pra/projected_family.hpp"

namespace rightmost::detail {

/// The Ritz vectors whose residuals the space is to gain, a column each.
struct RitzBlock {
  /// The paper's X, in the coordinates of V.
  ComplexMatrix vectors;
  /// The g_i of each vector: the paper's F.
  ComplexMatrix weights;
  /// The paper's eta_X and eta_R.
  double eigenvector_tolerance = 0;
  double residual_tolerance = 0;
};

struct CompressedResiduals {
  /// A real basis for the residuals, most important first, as combinations of the columns of
  /// (I - V V^T) [A_1 V, ..., A_m V].
  Matrix directions;
  Index eigenvector_rank = 0;
  std::vector<Index> train_ranks;
};

using Compression = std::function<CompressedResiduals(const ProjectedFamily&, const RitzBlock&)>;

/// By singular value decompositions of the matrices of eigenvectors and of residuals.
CompressedResiduals compress_as_matrix(const ProjectedFamily& space, const RitzBlock& block);

/// Through tensor trains, for blocks with a column for each point of `level`, the last axis
/// fastest.
Compression train_compression(const AffineFamily& family, const ParameterSet& parameters,
                              const GridLevel& level);

/// Turns each column to the phase of the middle one, without which no rank would be low.
void align_phases(ComplexMatrix& vectors);

}  // namespace rightmost::detail
