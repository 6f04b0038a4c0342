#pragma once

#include <functional>
#include <span>
#include <vector>

#include "solvers/certificate/subsystem_solver.hpp"

namespace rightmost::detail {

/// Sends the points of one cell to the solver's RootBatch, in runs. A run starts from the roots of
/// the point before it, and ends early at a point that the host had to solve.
class BatchedRuns {
 public:
  /// Gives the values of all parameters at a point of the cell, until its next call.
  using ValuesAt = std::function<std::span<const double>(Index)>;

  BatchedRuns(SubsystemSolver& solver, Index points, ValuesAt values_at)
      : solver_(&solver), points_(points), values_at_(std::move(values_at)) {}

  /// For Task::batched; empty if the point is left to the host. Call it for the points in order.
  std::span<const Disc> discs_at(Index point);

 private:
  void start_run(Index point);

  SubsystemSolver* solver_;
  Index points_;
  ValuesAt values_at_;
  const RootBatch* batch_ = nullptr;
  /// The run. Before the first, the host solves one point, for the form and its scale.
  Index first_ = 1;
  Index end_ = 1;
  Index length_ = kPack;
  /// The points that go to the host if the next run fails at once.
  Index pause_ = 0;
  std::vector<double> values_;
  std::vector<Complex> starts_;
  std::vector<Disc> discs_;
};

}  // namespace rightmost::detail
