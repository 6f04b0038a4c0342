#pragma once

#include <deque>
#include <mutex>
#include <optional>
#include <vector>

#include "models/band_order.hpp"
#include "models/subsystems.hpp"
#include "solvers/cutoffs.hpp"
#include "solvers/forms/determinant_plan.hpp"
#include "solvers/problem.hpp"

namespace rightmost::detail {

/// A subsystem, with what is worked out once for all points and threads.
class PreparedSubsystem {
 public:
  /// `swept` lists the parameters that differ from point to point.
  PreparedSubsystem(Subsystem subsystem, const std::vector<int>& swept);

  /// In floating point, for proposers and gradients.
  [[nodiscard]] const Model& model() const { return subsystem_.model; }
  /// Only for up to kLargestCountable states.
  [[nodiscard]] const WrittenModel& written() const { return written_; }
  [[nodiscard]] int copies() const { return subsystem_.copies; }
  /// Whether it is x' = sum of A x(t - delay) at every point.
  [[nodiscard]] bool is_explicit() const { return explicit_; }
  /// Whether the expanded determinant is the form to try first.
  [[nodiscard]] bool prefers_scalar() const { return prefers_scalar_; }
  /// For each shape of written(), whether it differs from point to point.
  [[nodiscard]] const std::vector<bool>& varying_shapes() const { return varying_; }
  /// Null if the determinant has too many terms.
  [[nodiscard]] const DeterminantPlan* plan() const;
  [[nodiscard]] const DeterminantPlan* cell_plan() const;
  /// Set for a larger explicit subsystem that is affordable to count as a band.
  [[nodiscard]] const std::optional<BandOrder>& band() const { return band_; }

 private:
  Subsystem subsystem_;
  WrittenModel written_;
  bool explicit_;
  bool prefers_scalar_;
  std::vector<bool> varying_;
  std::optional<BandOrder> band_;
  mutable std::once_flag planned_;
  mutable std::optional<DeterminantPlan> plan_;
  mutable std::once_flag cell_planned_;
  mutable std::optional<DeterminantPlan> cell_plan_;
};

/// A model split into subsystems, ready for proofs from any number of threads.
class PreparedModel {
 public:
  /// The model must be as it was read, neither bound nor balanced. For the target `leftmost`, the
  /// prepared model has the opposite roots.
  explicit PreparedModel(const Problem& problem);

  [[nodiscard]] const std::deque<PreparedSubsystem>& subsystems() const { return subsystems_; }
  [[nodiscard]] const std::vector<Expression>& excluded() const { return excluded_; }
  [[nodiscard]] const std::vector<KnownRoot>& added_roots() const { return added_roots_; }
  [[nodiscard]] int largest_subsystem() const { return largest_; }
  [[nodiscard]] bool is_countable() const { return largest_ <= kLargestCountable; }
  [[nodiscard]] bool is_cheap_to_count() const { return largest_ <= kLargestCheapCount; }
  /// Whether every subsystem is either that cheap or has a band.
  [[nodiscard]] bool is_banded() const;

 private:
  std::deque<PreparedSubsystem> subsystems_;
  std::vector<Expression> excluded_;
  std::vector<KnownRoot> added_roots_;
  int largest_ = 0;
};

}  // namespace rightmost::detail
