#include "solvers/certificate/root_finder.hpp"

#include <algorithm>

namespace rightmost::detail {

RootFinder::RootFinder(const PreparedModel& model) : model_(&model) {
  for (const PreparedSubsystem& subsystem : model.subsystems()) solvers_.emplace_back(subsystem);
}

double RootFinder::floor_under(const Abscissa& abscissa) const {
  // Relative to the root and the scale: room for a chain of discs that still gives tight bounds.
  constexpr double kRoomForChain = 2e-6;
  if (!model_->has_blocks() || !abscissa.root) return abscissa.value();
  return abscissa.value() - 8 * abscissa.root->uncertainty -
         kRoomForChain * (modulus(abscissa.root->value) + abscissa.scale);
}

double RootFinder::first_floor(std::span<const double> parameters, bool rank_blocks) {
  if (!model_->has_blocks()) return -kInfinity;
  double best = -kInfinity;
  for (std::size_t index = 0; rank_blocks && index < solvers_.size(); ++index) {
    const PreparedSubsystem& part = model_->subsystems()[index];
    if (!part.is_block()) continue;
    Matrix frozen = Matrix::Zero(part.model().size, part.model().size);
    for (const auto& tap : system_at(part.model(), parameters).taps) frozen += tap.state;
    const double lead = frozen.size() == 1 ? frozen(0) : eigenvalues(frozen).real().maxCoeff();
    if (lead > best) likely_block_ = index;
    best = std::max(best, lead);
  }
  Abscissa abscissa;
  std::vector<ExcludedDisc> discs;
  add_subsystem(likely_block_, {parameters, {}, {}}, abscissa, discs);
  return abscissa.root ? floor_under(abscissa) : -kInfinity;
}

void RootFinder::add_subsystem(std::size_t index, SubsystemSolver::Task task, Abscissa& abscissa,
                               std::vector<ExcludedDisc>& discs) {
  evaluate_excluded(*model_, task.parameters, excluded_);
  task.excluded = excluded_;
  task.floor = std::max(task.floor, floor_under(abscissa));
  Abscissa part = solvers_[index].rightmost(task);
  part.subsystem = index;
  abscissa.join(part);
  if (model_->subsystems()[index].is_block() && part.bounds.upper > -kInfinity) {
    const double floor = std::max(task.floor, floor_under(abscissa));
    abscissa.chain.join(solvers_[index].chain_right_of(floor), floor);
  }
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
  if (model_->has_blocks()) {
    // docs/verification.md, (L6).
    const double slack = abscissa.chain.discs > 1 ? abscissa.chain.width * kRoundUp : 0;
    const double lower = Interval::around({abscissa.bounds.lower, slack}).low;
    abscissa.bounds.lower = lower > abscissa.chain.explained ? lower : -kInfinity;
  }
  last_winner_ = abscissa.subsystem;
}

Abscissa RootFinder::rightmost(std::span<const double> parameters, std::optional<Complex> guess) {
  Abscissa abscissa;
  std::vector<ExcludedDisc> discs;
  const double floor = first_floor(parameters, true);
  // The last winner goes first, so the others need only show that they stay left of it.
  for (std::size_t turn = 0; turn < solvers_.size(); ++turn)
    add_subsystem((last_winner_ + turn) % solvers_.size(), {parameters, {}, guess, floor}, abscissa,
                  discs);
  finish(discs, abscissa);
  return abscissa;
}

}  // namespace rightmost::detail
