#pragma once

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <cmath>

namespace rightmost::detail {

/// How far a sample of a determinant reaches: docs/verification.md, (M2).
///
/// With X the inverse at s and M = X (T(s + it) - T(s)), the argument of det(I + M) differs from
/// Im trace M by at most -log(1 - m) - m, where m is the Frobenius norm of M. That, and the part of
/// the trace that is not linear in t, must stay under a right angle.
struct ChangeBound {
  struct Delayed {
    double delay;
    double norm;
    double trace;
  };
  double norm_slope = 0;
  double trace_slope = 0;
  double trace_curvature = 0;
  boost::container::small_vector<Delayed, 4> delayed;
  /// The nuclear norm of X times the errors of T, of its factors and of the products.
  double noise = 0;
  /// The norm of X times a perturbation, with which I + M must stay regular.
  double spare = 0;
  /// The norm of X times what the members of a cell add to T, and that of its block in the rows and
  /// columns of the states that vary.
  double spread = 0;
  double block_spread = 0;

  [[nodiscard]] bool holds(double t) const {
    constexpr double kLargestNorm = 0.9;
    constexpr double kUnderRightAngle = 1.45;
    double norm = norm_slope * t + noise;
    double trace = (trace_slope + trace_curvature * t) * t + 3 * noise;
    for (const Delayed& term : delayed) {
      const double change = std::min(t * term.delay, 2.0);
      norm += term.norm * change;
      trace += term.trace * change;
    }
    const double whole = norm + spare;
    return whole < kLargestNorm && block_spread + spread * whole / (1 - whole) < 0.99 &&
           trace - std::log1p(-norm) - norm < kUnderRightAngle;
  }

  [[nodiscard]] double reach(double limit) const {
    if (holds(limit)) return limit;
    if (!holds(0)) return 0;
    double slope = norm_slope + trace_slope;
    for (const Delayed& term : delayed) slope += (term.norm + term.trace) * term.delay;
    double unsafe = limit;
    double safe = std::min(0.7 / slope, limit);
    for (int tries = 0; !holds(safe); ++tries) {
      if (tries == 12) return 0;
      unsafe = safe;
      safe /= 4;
    }
    while (unsafe > 1.05 * safe && safe > 0) {
      const double middle = std::sqrt(safe) * std::sqrt(unsafe);
      (holds(middle) ? safe : unsafe) = middle;
    }
    return safe;
  }
};

}  // namespace rightmost::detail
