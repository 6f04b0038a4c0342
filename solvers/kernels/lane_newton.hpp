#pragma once

#include "solvers/kernels/lane_numbers.hpp"
#include "solvers/kernels/point_kernels.hpp"

namespace rightmost::detail {

/// Newton's method s <- s - f(s) / f'(s) in all lanes, until each has converged or is lost.
/// `function.step(s)` gives the quotient. A lane that has not converged ends as NaN.
template <class Real, class Function>
KOKKOS_FORCEINLINE_FUNCTION LaneComplex<Real> newton_in_lanes(const Function& function,
                                                              LaneComplex<Real> s) {
  Real room{};
  bool moving = true;
  for (int steps = 0; moving && steps < kMostNewtonSteps; ++steps) {
    const LaneComplex<Real> step = function.step(s);
    s = s - step;
    room = kLastNewtonStep * kLastNewtonStep * s.squared_modulus() - step.squared_modulus();
    moving = false;
    for (int lane = 0; lane < kLanesOf<Real>; ++lane) moving |= lane_of(room, lane) < 0;
  }
  // The root of a negative number is NaN.
  return {s.x + 0.0 * lane_sqrt(room), s.y};
}

}  // namespace rightmost::detail
