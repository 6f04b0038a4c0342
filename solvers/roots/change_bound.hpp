#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace rightmost::detail {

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
  /// The norm of X times the perturbation, with which I + M must stay regular.
  double spare = 0;
  std::vector<Delayed> delayed;

  [[nodiscard]] bool holds(double t) const {
    double norm = norm_slope * t;
    double trace = (trace_slope + trace_curvature * t) * t;
    for (const Delayed& term : delayed) {
      const double change = std::min(t * term.delay, 2.0);
      norm += term.norm * change;
      trace += term.trace * change;
    }
    return norm + spare < 0.9 && trace - std::log1p(-norm) - norm < 1.45;
  }

  [[nodiscard]] double reach(double limit) const {
    if (holds(limit)) return limit;
    double slope = norm_slope + trace_slope;
    for (const Delayed& term : delayed) slope += (term.norm + term.trace) * term.delay;
    double safe = std::min(0.8 * (1 - 1.12 * spare) / slope, limit);
    if (trace_curvature > 0) safe = std::min(safe, std::sqrt(0.6 / trace_curvature));
    if (!(safe > 0 && holds(safe))) return 0;
    double unsafe = limit;
    while (unsafe > 1.05 * safe) {
      const double middle = std::sqrt(safe * unsafe);
      (holds(middle) ? safe : unsafe) = middle;
    }
    return safe;
  }
};

}  // namespace rightmost::detail
