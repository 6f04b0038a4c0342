#include "models/formulas/branch.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <utility>

namespace rightmost::detail {
namespace {

using Outcome = RestPoint::Outcome;

/// After a step of this share of the unknowns, the next is at rounding level.
constexpr double kLastNewtonStep = 1e-9;

/// Newton's method at one point, which it moves.
class RestSolver {
 public:
  RestSolver(const RestEquations& equations, std::vector<double> point)
      : equations_(&equations), point_(std::move(point)), lu_(equations.size()) {}

  [[nodiscard]] std::span<double> parameters() {
    return std::span(point_).first(equations_->first_unknown());
  }
  [[nodiscard]] Eigen::Map<Vector> x() {
    return {point_.data() + equations_->first_unknown(), equations_->size()};
  }
  [[nodiscard]] const std::vector<double>& point() const { return point_; }

  void factorize() {
    equations_->differentiate(point_, jacobian_);
    lu_.compute(jacobian_);
  }
  /// With the last factorization. An exact solution needs none, even where that is singular.
  const Vector& correction() {
    equations_->evaluate(point_, residual_);
    if (residual_.isZero(0)) return residual_;
    correction_ = lu_.solve(residual_);
    return correction_;
  }
  [[nodiscard]] double log_determinant() const {
    return lu_.matrixLU().diagonal().array().abs().log().sum();
  }

 private:
  const RestEquations* equations_;
  std::vector<double> point_;
  Matrix jacobian_;
  Vector residual_;
  Vector correction_;
  Eigen::PartialPivLU<Matrix> lu_;
};

class BranchFollower {
 public:
  BranchFollower(const RestEquations& equations, const RestPoint& start,
                 std::span<const double> target, double scale)
      : solver_(equations, start.point),
        start_(start.point),
        target_(target),
        x_(solver_.x()),
        floor_(x_.cwiseAbs().cwiseMax(kSmallShare * scale)) {}

  RestPoint run() {
    // A branch that needs shorter steps has ended.
    constexpr double kShortestStep = 1e-10;
    constexpr int kMostSteps = 2000;
    // Near a fold the speed grows without bound, as one over the root of the distance.
    constexpr double kSpeedOfAFold = 1e3;
    move_to(0);
    solver_.factorize();
    first_log_determinant_ = solver_.log_determinant();
    find_tangent(0, tangent_);
    if (!tangent_.allFinite()) tangent_.setZero();
    double done = 0;
    double step = 1;
    for (int tries = 0; tries < kMostSteps && step >= kShortestStep; ++tries) {
      const double next = std::min(done + step, 1.0);
      if (advance(done, next)) {
        if (next == 1) return {Outcome::found, solver_.point()};
        step = 2 * (next - std::exchange(done, next));
      } else {
        step = (next - done) / 3;
      }
    }
    move_to(done);
    solver_.x() = x_;
    return {size_of(tangent_) > kSpeedOfAFold ? Outcome::folds : Outcome::lost, solver_.point()};
  }

 private:
  /// An unknown is measured against itself, but against no less than this share of the largest.
  static constexpr double kSmallShare = 1e-3;

  template <class Change>
  [[nodiscard]] double size_of(const Change& change) const {
    const double size = (change.array().abs() / x_.array().abs().max(floor_.array())).maxCoeff();
    return change.allFinite() ? size : kInfinity;
  }

  void move_to(double share) {
    const std::span<double> parameters = solver_.parameters();
    for (std::size_t i = 0; i < parameters.size(); ++i)
      parameters[i] = std::lerp(start_[i], target_[i], share);
  }

  /// By a difference towards the middle of the line, where the equations are surest to be defined.
  void find_tangent(double share, Vector& tangent) {
    constexpr double kDifference = 1e-7;
    const double offset = share < 0.5 ? kDifference : -kDifference;
    tangent = solver_.correction();
    move_to(share + offset);
    tangent = (tangent - solver_.correction()) / offset;
    move_to(share);
  }

  /// However short the step, this gives away a jump to a branch that crosses this one.
  [[nodiscard]] bool turns() const {
    constexpr double kLargestTurn = 0.5;
    constexpr double kNegligibleSpeed = 0.1;
    return !(size_of(next_tangent_ - tangent_) <=
             kLargestTurn * size_of(tangent_) + kNegligibleSpeed);
  }

  /// A branch may turn at a kink of the equations. No other meets it there, as the Jacobian shows.
  [[nodiscard]] bool is_corner(double length) const {
    constexpr double kStepAcross = 1e-8;
    // Within such a step of a fold or a crossing, the determinant has shrunk by 1e-4 or more.
    constexpr double kLeastDeterminant = 1e-2;
    return length < kStepAcross &&
           solver_.log_determinant() > first_log_determinant_ + std::log(kLeastDeterminant);
  }

  /// Takes the step only if the branch is nearly a parabola along it, so that it skips no fold.
  bool advance(double from, double to) {
    constexpr double kContraction = 0.5;
    constexpr double kLongestMove = 0.5;
    constexpr double kNegligibleMove = 0.01;
    constexpr int kMostIterations = 12;
    const double length = to - from;
    const double predicted = length * size_of(tangent_);
    if (predicted > kLongestMove) return false;
    move_to(to);
    solver_.x() = x_ + length * tangent_;
    double allowed = kContraction * predicted + kNegligibleMove;
    for (int iteration = 0;; ++iteration) {
      solver_.factorize();
      const Vector& correction = solver_.correction();
      const double size = size_of(correction);
      if (iteration == kMostIterations || !(size <= allowed)) return false;
      solver_.x() -= correction;
      if (size <= kLastNewtonStep) break;
      allowed = kContraction * size;
    }
    find_tangent(to, next_tangent_);
    // Where branches cross exactly at this point, it has no tangent of its own.
    if (!next_tangent_.allFinite()) next_tangent_ = tangent_;
    if (turns() && !is_corner(length)) return false;
    x_ = solver_.x();
    tangent_.swap(next_tangent_);
    return true;
  }

  RestSolver solver_;
  const std::vector<double>& start_;
  std::span<const double> target_;
  Vector x_;
  Vector floor_;
  Vector tangent_;
  Vector next_tangent_;
  double first_log_determinant_ = 0;
};

}  // namespace

RestPoint solve_from_guess(const RestEquations& equations, std::vector<double> point) {
  constexpr int kMostIterations = 100;
  constexpr double kLeastDamping = 1e-6;
  RestSolver solver(equations, std::move(point));
  const double guess_size = solver.x().norm();
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    solver.factorize();
    const Vector step = solver.correction();
    const Vector start = solver.x();
    if (!step.allFinite()) break;
    solver.x() = start - step;
    // The size of the guess gives a scale to an equilibrium at 0.
    if (step.norm() <= kLastNewtonStep * std::max(start.norm(), kLastNewtonStep * guess_size))
      return {Outcome::found, solver.point()};
    // The next correction must be shorter, which is a test that no scaling of the equations sways.
    double damping = 1;
    while (!(solver.correction().norm() < (1 - damping / 4) * step.norm())) {
      damping /= 2;
      if (damping < kLeastDamping) return {Outcome::not_found, solver.point()};
      solver.x() = start - damping * step;
    }
  }
  return {Outcome::not_found, solver.point()};
}

RestPoint follow_branch(const RestEquations& equations, const RestPoint& start,
                        std::span<const double> target, double scale) {
  return BranchFollower(equations, start, target, scale).run();
}

}  // namespace rightmost::detail
