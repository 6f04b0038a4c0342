#include "solvers/certificate/prepared_subsystem.hpp"

#include <algorithm>

namespace rightmost::detail {

PreparedSubsystem::PreparedSubsystem(Subsystem subsystem, const std::vector<int>& swept,
                                     const BlockOf& block)
    : subsystem_(std::move(subsystem)),
      written_(model().size <= kLargestReduced ? WrittenModel(model(), block.errors)
                                               : WrittenModel(model().blank())),
      explicit_(is_dense() ? written_.has_identity_mass() : model().has_identity_mass()),
      whole_(block.whole),
      block_rate_(block.rate),
      prefers_scalar_(model().kind == ModelKind::quasipolynomial) {
  for (const Expression& shape : written_.shapes) {
    const std::vector<int> used = shape.written().parameters();
    varying_.push_back(std::ranges::find_first_of(used, swept) != used.end());
  }
  if (prefers_scalar_ || model().size > kLargestExpandedFirst) return;
  plan_ = DeterminantPlan::make(written_, kCheapExpansion);
  prefers_scalar_ = plan_.has_value();
}

const DeterminantPlan* PreparedSubsystem::plan() const {
  std::call_once(planned_, [this] {
    if (!plan_) plan_ = DeterminantPlan::make(written_, kAffordableExpansion);
  });
  return plan_ ? &*plan_ : nullptr;
}

const DeterminantPlan* PreparedSubsystem::cell_plan() const {
  std::call_once(cell_planned_, [this] {
    if (prefers_scalar_) cell_plan_ = DeterminantPlan::make(written_, kCellExpansion, varying_);
  });
  return cell_plan_ ? &*cell_plan_ : nullptr;
}

}  // namespace rightmost::detail
