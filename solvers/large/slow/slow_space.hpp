#pragma once

#include <optional>

#include "solvers/large/definiteness.hpp"
#include "solvers/large/large_model.hpp"

namespace rightmost::detail {

/// The states of a model, split into a few slow modes V and the fast rest W, which is orthogonal to
/// them under the mass E. They are measured by the energy H = shift E - sym A, where A is the
/// undelayed matrix at the centre of the study: docs/verification.md, (L8).
class SlowSpace {
 public:
  /// Nothing unless the mass is positive definite and the fast modes are proven to be fast.
  static std::optional<SlowSpace> find(const LargeModel& model, Index count);

  [[nodiscard]] const Matrix& modes() const { return modes_; }
  /// E V.
  [[nodiscard]] const Enclosure& weighted_modes() const { return weighted_; }
  /// The 2-norm of the inverse of V^T E V, less the identity.
  [[nodiscard]] double skewness() const { return skewness_; }
  /// Frobenius norms: of V, and of the error of (E V)^T in a product.
  [[nodiscard]] double modes_norm() const { return modes_norm_; }
  [[nodiscard]] double projection_error() const { return projection_error_; }
  [[nodiscard]] double shift() const { return shift_; }
  /// On W, the energy is at least this times the square of the norm under E.
  [[nodiscard]] double fast_rate() const { return fast_rate_; }
  /// On W, the 2-norm is at most this times the energy norm.
  [[nodiscard]] double norm_per_energy() const {
    return kRoundUp / std::sqrt(mass_floor_ * fast_rate_);
  }
  [[nodiscard]] const DefiniteSolver& energy_solver() const { return solver_; }

  /// For each column r, the most that |y^H r| can be for y in W of unit energy.
  [[nodiscard]] Vector dual_norms(const Enclosure& columns) const;
  /// The same for |y^H matrix y|, or with `real_part` for its real part. It tries dearer and
  /// sharper bounds while it is above `enough`.
  [[nodiscard]] double fast_share(const BallMatrix& matrix, bool real_part, double enough) const;

 private:
  SlowSpace(BallMatrix energy, double shift, double mass_floor);

  /// Whether `factor` H + `sign` `matrix` is positive definite on W.
  [[nodiscard]] bool outweighs(double factor, double sign, const BallMatrix& matrix) const;
  [[nodiscard]] double share_by_lines(const BallMatrix& matrix) const;
  [[nodiscard]] double share_by_inertia(const BallMatrix& symmetric) const;

  BallMatrix energy_;
  DefiniteSolver solver_;
  double shift_;
  double mass_floor_;
  Matrix modes_;
  Enclosure weighted_{0, 0};
  double skewness_ = 0;
  double modes_norm_ = 0;
  double projection_error_ = 0;
  double fast_rate_ = 0;
};

}  // namespace rightmost::detail
