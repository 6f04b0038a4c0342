#include "solvers/certificate/prepared_model.hpp"

#include <algorithm>

namespace rightmost::detail {
namespace {

/// For the states times the square of one more than the width: milliseconds for a sample.
constexpr double kAffordableBand = 100'000;

}  // namespace

PreparedSubsystem::PreparedSubsystem(Subsystem subsystem, const std::vector<int>& swept)
    : subsystem_(std::move(subsystem)),
      written_(model().size <= kLargestCountable ? model() : model().blank()),
      explicit_(model().size <= kLargestCountable ? written_.has_identity_mass()
                                                  : model().has_identity_mass()),
      prefers_scalar_(model().kind == ModelKind::quasipolynomial) {
  for (const Expression& shape : written_.shapes) {
    const std::vector<int> used = shape.written().parameters();
    varying_.push_back(std::ranges::find_first_of(used, swept) != used.end());
  }
  if (const int size = model().size;
      explicit_ && size > kLargestCheapCount && 4 * size <= kAffordableBand) {
    const int widest = static_cast<int>(std::sqrt(kAffordableBand / size)) - 1;
    band_ = band_order(model(), std::min(widest, size / 6));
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

PreparedModel::PreparedModel(const Problem& problem)
    : excluded_(problem.excluded), added_roots_(problem.model.added_roots) {
  Model model = with_corrections(problem.model);
  if (problem.target.kind == Target::Kind::leftmost) {
    for (Term& term : model.terms) {
      if (!term.derivative) term.coefficient = -term.coefficient;
    }
    for (Expression& root : excluded_) root = -root;
    for (KnownRoot& root : added_roots_) root.real = -root.real;
  }
  const std::vector<int> swept = problem.parameters.varying();
  for (Subsystem& subsystem : split_into_subsystems(model)) {
    largest_ = std::max(largest_, subsystem.model.size);
    subsystems_.emplace_back(std::move(subsystem), swept);
  }
}

bool PreparedModel::is_banded() const {
  return std::ranges::all_of(subsystems_, [](const PreparedSubsystem& part) {
    return part.band() || part.model().size <= kLargestCheapCount;
  });
}

}  // namespace rightmost::detail
