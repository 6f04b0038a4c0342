#pragma once

// Runs a BallProgram at each point: docs/verification.md, (A6). The plain references are
// range_of() and DeterminantPlan::evaluate().

#include "solvers/kernels/lanes.hpp"
#include "solvers/kernels/point_kernels.hpp"

namespace rightmost::detail {

template <class Real>
struct LaneBall {
  Real mid;
  Real radius;

  [[nodiscard]] KOKKOS_FORCEINLINE_FUNCTION LaneBall plus_product(const LaneBall& a,
                                                                  const LaneBall& b) const {
    const Real product = a.mid * b.mid;
    const Real sum = mid + product;
    return {sum, radius + lane_abs(a.mid) * b.radius + a.radius * (lane_abs(b.mid) + b.radius) +
                     kEpsilon / 2 * (lane_abs(product) + lane_abs(sum)) + kUnderflow};
  }
  /// At most the modulus of every member, and 0 if the ball comes near 0.
  [[nodiscard]] KOKKOS_FORCEINLINE_FUNCTION Real clearance() const {
    return lane_max(lane_abs(mid) - 2.0 * radius, Real{});
  }
  [[nodiscard]] KOKKOS_FORCEINLINE_FUNCTION LaneBall over(const LaneBall& b) const {
    const Real quotient = mid / b.mid;
    const Real size = lane_abs(quotient) + kUnderflow;
    return {quotient,
            (radius + size * b.radius + kUnderflow) / b.clearance() + kEpsilon * size + kUnderflow};
  }
  [[nodiscard]] KOKKOS_FORCEINLINE_FUNCTION LaneBall square_root() const {
    const Real root = lane_sqrt(mid);
    return {root, radius / lane_sqrt(clearance()) + kEpsilon * root};
  }
};

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION LaneBall<Real> ball_at(const LaneRows<Real>& balls, Index row) {
  return {balls[row], balls[row + 1]};
}

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION LaneBall<Real> result_of(const BallInstruction& step,
                                                     const LaneRows<Real>& balls) {
  using Op = BallInstruction::Op;
  const LaneBall<Real> constant{in_all_lanes<Real>(step.constant.mid),
                                in_all_lanes<Real>(step.constant.radius)};
  if (step.op == Op::constant) return constant;
  const LaneBall<Real> left = ball_at(balls, step.left);
  if (step.op == Op::as_written) return {left.mid, kEpsilon * lane_abs(left.mid) + kUnderflow};
  if (step.op == Op::square_root) return left.square_root();
  if (step.op == Op::add_scaled) return ball_at(balls, step.result).plus_product(constant, left);
  const LaneBall<Real> right = ball_at(balls, step.right);
  if (step.op == Op::divide) return left.over(right);
  return ball_at(balls, step.result).plus_product({constant.mid * left.mid, left.radius}, right);
}

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION void at_points(const CoefficientKernel& kernel, Index first) {
  const LaneRows<Real> balls(kernel.balls, first);
  for (Index i = 0; i < kernel.length; ++i) {
    const BallInstruction& step = kernel.program[i];
    const LaneBall<Real> result = result_of(step, balls);
    balls.set(step.result, result.mid);
    balls.set(step.result + 1, result.radius);
  }
}

}  // namespace rightmost::detail
