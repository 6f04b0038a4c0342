#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "models/subsystems.hpp"
#include "solvers/cutoffs.hpp"
#include "solvers/forms/determinant_plan.hpp"
#include "solvers/large/reduction.hpp"

namespace rightmost::detail {

/// A subsystem, with what is worked out once for all points and threads.
class PreparedSubsystem {
 public:
  /// What a block of a Decoupling has besides its model.
  struct BlockOf {
    std::shared_ptr<const Model> whole;
    std::span<const double> errors;
    double rate;
  };
  /// `swept` lists the parameters that differ from point to point.
  PreparedSubsystem(Subsystem subsystem, const std::vector<int>& swept, const BlockOf& block = {});

  /// In floating point, for proposers and gradients.
  [[nodiscard]] const Model& model() const { return subsystem_.model; }
  /// Only for up to kLargestReduced states.
  [[nodiscard]] const WrittenModel& written() const { return written_; }
  [[nodiscard]] int copies() const { return subsystem_.copies; }
  /// Whether it is x' = sum of A x(t - delay) at every point.
  [[nodiscard]] bool is_explicit() const { return explicit_; }
  /// Whether its errors stand for a coupling to other blocks. Its counts and upper bounds hold as
  /// they are, and its lower bounds only as RootFinder joins them: docs/verification.md, (L6).
  [[nodiscard]] bool is_block() const { return whole_ != nullptr; }
  /// The subsystem that a block is part of, or else model().
  [[nodiscard]] const Model& whole() const { return whole_ ? *whole_ : model(); }
  /// A rate typical of the model that a block is part of.
  [[nodiscard]] double block_rate() const { return block_rate_; }
  /// Whether dense matrices are affordable.
  [[nodiscard]] bool is_dense() const { return model().size <= kLargestCountable; }
  /// Whether the expanded determinant is the form to try first.
  [[nodiscard]] bool prefers_scalar() const { return prefers_scalar_; }
  /// For each shape of written(), whether it differs from point to point.
  [[nodiscard]] const std::vector<bool>& varying_shapes() const { return varying_; }
  /// Null if the determinant has too many terms.
  [[nodiscard]] const DeterminantPlan* plan() const;
  [[nodiscard]] const DeterminantPlan* cell_plan() const;

  /// Null if it has no reduced form.
  [[nodiscard]] const Reduction* reduction() const { return reduction_.get(); }
  [[nodiscard]] bool has_role(Reduction::Role role) const {
    return reduction_ && reduction_->role() == role;
  }
  /// What a search in the reduced form may take at one point.
  [[nodiscard]] Index most_samples() const { return most_samples_; }
  /// Before any solver is made for it.
  void reduce(std::shared_ptr<const Reduction> reduction,
              Index most_samples = std::numeric_limits<Index>::max()) {
    reduction_ = std::move(reduction);
    most_samples_ = most_samples;
  }

 private:
  Subsystem subsystem_;
  WrittenModel written_;
  bool explicit_;
  std::shared_ptr<const Model> whole_;
  double block_rate_;
  bool prefers_scalar_;
  std::vector<bool> varying_;

  std::shared_ptr<const Reduction> reduction_;
  Index most_samples_ = 0;
  mutable std::once_flag planned_;
  mutable std::optional<DeterminantPlan> plan_;
  mutable std::once_flag cell_planned_;
  mutable std::optional<DeterminantPlan> cell_plan_;
};

}  // namespace rightmost::detail
