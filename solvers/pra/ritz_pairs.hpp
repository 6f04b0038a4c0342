#pragma once

#include <span>
#include <vector>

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

/// The residual of each pair, as a combination of the columns of [A_1 V, ..., A_m V].
ComplexMatrix residual_combinations(const ProjectedFamily& space, std::span<const RitzPair> pairs);
Vector residual_norms(const ProjectedFamily& space, std::span<const RitzPair> pairs);

/// The sum of weights[i] V^T A_i V.
ComplexMatrix projected_matrix(const ProjectedFamily& space, const ComplexVector& weights);

/// Sets `error` and `residual` of all pairs, with one matrix product.
void measure_residuals(const ProjectedFamily& space, double tolerance, std::span<RitzPair> pairs);

/// The measured pair for a known eigenvalue at a point.
RitzPair ritz_pair_at(const ProjectedFamily& space, double tolerance,
                      std::span<const double> values, Complex value);

/// Decides from the measured pairs of a point which is the answer and whether it can be trusted.
class Judge {
 public:
  Judge(Target target, double tolerance, bool symmetric)
      : target_(target), tolerance_(tolerance), symmetric_(symmetric) {}

  /// Drops the leading pairs that could be mere shadows of a converged one: a nonsymmetric problem
  /// has Ritz values outside its spectrum, with residuals as large as their distance from it.
  /// Those with a residual below `spared` stay; returns whether there are any.
  bool drop_shadows(RitzPairs& pairs, double spared = 0) const;
  /// Whether a pair is known so well that it cannot overtake the leader, with this safety factor.
  [[nodiscard]] bool is_beaten(const RitzPair& pair, const RitzPair& leader, double safety) const;
  /// Whether the first pair has converged and has beaten the next `rivals`.
  [[nodiscard]] bool is_settled(const RitzPairs& pairs, Index rivals, double safety) const;

 private:
  Target target_;
  double tolerance_;
  bool symmetric_;
};

/// The paper's safeguard: whether `pair` continues one of the last iteration, by the angle between
/// their vectors. The space may have grown in between.
bool continues(const RitzPair& pair, const RitzPairs& previous);

}  // namespace rightmost::detail
