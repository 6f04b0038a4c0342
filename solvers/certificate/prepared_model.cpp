#include "solvers/certificate/prepared_model.hpp"

#include <algorithm>

#include "solvers/certificate/form_choice.hpp"
#include "solvers/threads.hpp"

namespace rightmost::detail {

PreparedModel::PreparedModel(const Problem& problem, Purpose purpose)
    : excluded_(problem.excluded), added_roots_(problem.model.added_roots) {
  Model model = with_corrections(problem.model);
  if (problem.target.kind == Target::Kind::leftmost) {
    for (Term& term : model.terms) {
      if (!term.derivative) term.coefficient = -term.coefficient;
    }
    for (Expression& root : excluded_) root = -root;
    for (KnownRoot& root : added_roots_) root.real = -root.real;
  }
  const SerialBlas serial;
  const std::vector<int> swept = problem.parameters.varying();
  for (Subsystem& subsystem : split_into_subsystems(model)) {
    const int copies = subsystem.copies;
    std::optional<Decoupling> decoupling =
        choose_form(problem, purpose, subsystems_.emplace_back(std::move(subsystem), swept));
    if (!decoupling) continue;
    const auto whole = std::make_shared<const Model>(subsystems_.back().model());
    subsystems_.pop_back();
    has_blocks_ = true;
    for (auto& [block, errors, rate] : decoupling->blocks) {
      block.place = model.place;
      subsystems_.emplace_back(Subsystem{std::move(block), copies}, swept,
                               PreparedSubsystem::BlockOf{whole, errors, rate});
    }
  }
  for (const auto& part : subsystems_) largest_ = std::max(largest_, part.model().size);
}

bool PreparedModel::has_role(Reduction::Role role) const {
  return std::ranges::any_of(subsystems_, [&](const auto& part) { return part.has_role(role); });
}

bool PreparedModel::is_countable() const {
  return std::ranges::all_of(
      subsystems_, [](const auto& part) { return part.is_dense() || part.reduction() != nullptr; });
}

bool PreparedModel::is_cheap_to_count() const {
  return std::ranges::all_of(subsystems_, [](const auto& part) {
    return part.model().size <= kLargestCheapCount || part.has_role(Reduction::Role::proposes) ||
           part.has_role(Reduction::Role::confirms);
  });
}

}  // namespace rightmost::detail
