#pragma once

#include <span>
#include <vector>

#include "solvers/kernels/point_kernels.hpp"
#include "solvers/options.hpp"
#include "solvers/pra/projected_family.hpp"

namespace rightmost::detail {

/// An eigenpair of the projected problem at one point, with its value in the upper half plane.
struct RitzPair {
  Complex value;
  /// Of unit length, in the coordinates of V. It lacks those that V has gained since.
  ComplexVector vector;
  /// The g_i(w, value), which turn the vector into its residual.
  ComplexVector weights;
  /// The norm of the projected mass matrix times the vector.
  double mass = 1;
  /// The norm of the residual over `mass`: the error of the value, if it is well conditioned.
  double error = kInfinity;
  /// The error relative to the value, or to the rounding level over the tolerance if that is more.
  double residual = kInfinity;
};

/// Best first.
using RitzPairs = std::vector<RitzPair>;

/// S r for the residual r of a pair, whose norm is that of r within a small factor.
ComplexVector sketched_residual(const ProjectedFamily& space, const RitzPair& pair);
/// Those norms, from ResidualKernel.
Vector residual_norms(const ProjectedFamily& space, std::span<const RitzPair> pairs,
                      int lanes = widest_lanes());

/// The sum of weights[i] V^T A_i V.
ComplexMatrix projected_matrix(const ProjectedFamily& space, const ComplexVector& weights);

/// Sets `error` and `residual` of all pairs.
void measure_residuals(const ProjectedFamily& space, double tolerance, std::span<RitzPair> pairs);

/// The measured pair for a known eigenvalue at a point.
RitzPair ritz_pair_at(const ProjectedFamily& space, double tolerance,
                      std::span<const double> values, Complex value);

}  // namespace rightmost::detail
