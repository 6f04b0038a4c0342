#pragma once

#include <vector>

#include "solvers/forms/determinant_plan.hpp"
#include "solvers/forms/root_batch.hpp"

namespace rightmost::detail {

/// For the expanded determinant. It proves its discs: docs/verification.md, (S7).
class ExpansionBatch final : public RootBatch {
 public:
  /// The plan must be one for points, not for cells.
  ExpansionBatch(const WrittenModel& model, const DeterminantPlan& plan);

 private:
  void iterate(Index points, std::span<const Complex> starts, int lanes) override;

  std::vector<ExpansionKernel::Summand> summands_;
  std::vector<int> coefficient_rows_;
  Index degree_;
};

}  // namespace rightmost::detail
