#pragma once

#include "solvers/options.hpp"
#include "solvers/pra/ritz_pairs.hpp"

namespace rightmost::detail {

/// Ritz values closer than this, relatively, are one eigenvalue: the default tolerance times
/// kUsualCondition.
inline constexpr double kSameRitzValue = 1e-7;
/// The condition number that is allowed for where an error is inferred from a residual.
inline constexpr double kUsualCondition = 100;
/// No spurious value comes out of nowhere with a residual this small.
inline constexpr double kCredibleResidual = 1e-3;

/// Decides from the measured pairs of a point which is the answer and whether it can be trusted.
class ConvergenceTest {
 public:
  ConvergenceTest(Target target, double tolerance, bool symmetric)
      : target_(target), tolerance_(tolerance), symmetric_(symmetric) {}

  /// Drops the pairs ahead of a converged one that may be spurious: a nonsymmetric problem has
  /// Ritz values outside its spectrum, with residuals as large as their distance from it. Those
  /// with a residual below `spared` stay; returns whether there are any.
  bool drop_spurious(RitzPairs& pairs, double spared = 0) const;
  /// Whether a guard has converged, or is behind the wanted pair by `safety` times its error.
  [[nodiscard]] bool stays_behind(const RitzPair& guard, const RitzPair& wanted,
                                  double safety = 1) const;
  /// Whether the first pair has converged, and the next `guards` stay behind it.
  [[nodiscard]] bool has_converged(const RitzPairs& pairs, Index guards) const;

 private:
  Target target_;
  double tolerance_;
  bool symmetric_;
};

/// The safeguard at the end of the paper's section 6.1: a pair may be the wanted one only if its
/// vector is at a small angle to one of the last iteration. The space may have grown in between.
bool passes_angle_test(const RitzPair& pair, const RitzPairs& previous);

}  // namespace rightmost::detail
