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
  /// The paper's eta_X.
  double eigenvector_tolerance = 0;
};

/// The paper's A(V U Z) = W_U W_Z, where W_U = [A_1 V U, ..., A_m V U].
struct FactoredImage {
  Matrix u;
  /// W_Z, or a matrix with the same left singular vectors and values.
  ComplexMatrix w_z;
  std::vector<Index> train_ranks;
};

/// Lines 10 and 11 of Algorithm 3.
using Compression = std::function<FactoredImage(const ProjectedFamily&, const RitzBlock&)>;

/// By a singular value decomposition of X.
FactoredImage compress_as_matrix(const ProjectedFamily& space, const RitzBlock& block);

/// Through tensor trains as in section 5, for blocks with a column for each point of `level`, the
/// last axis fastest.
Compression train_compression(const AffineFamily& family, const ParameterSet& parameters,
                              const GridLevel& level);

/// Lines 12 to 14: a real basis for the residuals up to the relative error eta_R, most important
/// first, as combinations of the columns of (I - V V^T) [A_1 V, ..., A_m V].
Matrix leading_residuals(const ProjectedFamily& space, const FactoredImage& image,
                         double tolerance);

/// Turns each column to the phase of the middle one, without which no rank would be low.
void align_phases(ComplexMatrix& vectors);

}  // namespace rightmost::detail
