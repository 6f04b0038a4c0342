#pragma once

#include <span>

#include "solvers/dense/lapack.hpp"
#include "solvers/pra/projected_family.hpp"

namespace rightmost::detail {

/// An eigenpair of a ReducedPencil, with the factors that inverse iteration found it with.
struct FactoredPair {
  Complex value;
  /// Of unit length.
  ComplexVector right;
  /// The left null vector of the factors. It stays empty if it starts so.
  ComplexVector left;
  /// The norm of B `right`.
  double mass = 1;
  /// Which of the two holds the factors.
  bool is_complex = false;
  DenseLu<double> real_lu = {};
  DenseLu<Complex> complex_lu = {};
};

/// The paper's reduced eigenvalue problem at one point, as dense matrices A + s B. Both are sums of
/// the projected members, and B is -I for the paper's problems.
class ReducedPencil {
 public:
  /// `tolerance` is that of the whole problem.
  ReducedPencil(const ProjectedFamily& space, double tolerance);

  /// Takes the coefficients of a point. The matrices are summed when they are needed.
  void move_to(std::span<const double> values);
  [[nodiscard]] const ProjectedFamily& space() const { return *space_; }
  /// The g_i(w, s) are `state_weights` + s `rate_weights`.
  [[nodiscard]] const Vector& state_weights() const { return state_weights_; }
  [[nodiscard]] const Vector& rate_weights() const { return rate_weights_; }

  /// A pair has converged if its error is below the first times its value, plus the second, which
  /// is as of the last point whose matrices were summed.
  [[nodiscard]] double relative_tolerance() const { return relative_tolerance_; }
  [[nodiscard]] double rounding_level() const { return rounding_level_; }

  /// All of them, by the QR or QZ algorithm.
  ComplexVector spectrum();
  /// From this shift and the pair's vectors; in real arithmetic if the shift is real. Says whether
  /// it converged.
  bool inverse_iteration(Complex shift, FactoredPair& pair);

 private:
  void assemble();
  template <class Scalar>
  void factor(Scalar shift, DenseLu<Scalar>& lu) const;
  template <class Scalar>
  bool iterate(Scalar shift, DenseLu<Scalar>& lu, FactoredPair& pair) const;

  const ProjectedFamily* space_;
  double relative_tolerance_;
  double rounding_level_ = 0;
  bool identity_mass_;
  bool is_assembled_ = false;
  Vector state_weights_, rate_weights_;
  Matrix state_, rate_;
};

}  // namespace rightmost::detail
