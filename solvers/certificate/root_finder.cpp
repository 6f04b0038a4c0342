#include "solvers/certificate/root_finder.hpp"

#include <algorithm>

namespace rightmost::detail {

RootFinder::RootFinder(const PreparedModel& model, Storage storage) : model_(&model) {
  for (const PreparedSubsystem& subsystem : model.subsystems())
    solvers_.emplace_back(subsystem, storage);
}

void RootFinder::add_subsystem(std::size_t index, SubsystemSolver::Task task, Abscissa& abscissa,
                               std::vector<ExcludedDisc>& discs) {
  evaluate_excluded(*model_, task.parameters, excluded_);
  task.excluded = excluded_;
  task.floor = abscissa.value();
  Abscissa part = solvers_[index].rightmost(task);
  part.subsystem = index;
  abscissa.join(part);
  for (Disc disc : solvers_[index].excluded_discs()) {
    disc.multiplicity *= model_->subsystems()[index].copies();
    const auto distance = [&](const Excluded& root) { return modulus(disc.centre - root.value); };
    discs.push_back({std::ranges::min(excluded_, {}, distance).value, disc, index});
  }
}

void RootFinder::finish(std::span<const ExcludedDisc> discs, Abscissa& abscissa) {
  remove_excluded(excluded_, discs, abscissa);
  if (abscissa.bounds.upper == -kInfinity) {
    throw IllPosed(model_->excluded().empty()
                       ? "the system has no roots: all its equations are algebraic"
                       : "the system has no roots but the excluded ones");
  }
  last_winner_ = abscissa.subsystem;
}

Abscissa RootFinder::rightmost(std::span<const double> parameters, std::optional<Complex> guess) {
  Abscissa abscissa;
  std::vector<ExcludedDisc> discs;
  // The last winner goes first, so the others need only show that they stay left of it.
  for (std::size_t turn = 0; turn < solvers_.size(); ++turn)
    add_subsystem((last_winner_ + turn) % solvers_.size(), {parameters, {}, guess}, abscissa,
                  discs);
  finish(discs, abscissa);
  return abscissa;
}

}  // namespace rightmost::detail
