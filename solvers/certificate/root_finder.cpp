#include "solvers/certificate/root_finder.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace rightmost::detail {

RootFinder::RootFinder(const PreparedModel& model, Storage storage) : model_(&model) {
  for (const PreparedSubsystem& subsystem : model.subsystems())
    solvers_.emplace_back(subsystem, storage);
}

std::span<const double> RootFinder::excluded_at(std::span<const double> parameters) {
  excluded_.clear();
  for (const Expression& root : model_->excluded()) excluded_.push_back(root(parameters));
  return excluded_;
}

void RootFinder::add_subsystem(std::size_t index, SubsystemSolver::Task task, Abscissa& abscissa,
                               std::vector<ExcludedDisc>& discs) {
  task.excluded = excluded_at(task.parameters);
  task.floor = abscissa.value();
  Abscissa part = solvers_[index].rightmost(task);
  part.subsystem = index;
  abscissa.join(part);
  for (Disc disc : solvers_[index].excluded_discs()) {
    disc.multiplicity *= model_->subsystems()[index].copies();
    const auto distance = [&](double value) { return modulus(disc.centre - value); };
    discs.push_back({std::ranges::min(excluded_, {}, distance), disc, index});
  }
}

void RootFinder::finish(std::vector<ExcludedDisc> discs, Abscissa& abscissa) {
  if (const auto missing = remove_excluded(excluded_, std::move(discs), abscissa)) {
    const auto listed = std::ranges::count(excluded_, *missing);
    throw IllPosed(
        listed == 1 ? fmt::format("the excluded value {} is not a root", *missing + 0.0)
                    : fmt::format("the value {} is excluded {} times, and is not a root that often",
                                  *missing + 0.0, listed));
  }
  if (abscissa.bounds.upper == -kInfinity)
    throw IllPosed("the system has no roots: all its equations are algebraic");
  last_winner_ = abscissa.subsystem;
}

Abscissa RootFinder::rightmost(std::span<const double> parameters, std::optional<Complex> guess) {
  Abscissa abscissa;
  std::vector<ExcludedDisc> discs;
  // The last winner goes first, so the others need only show that they stay left of it.
  for (std::size_t turn = 0; turn < solvers_.size(); ++turn)
    add_subsystem((last_winner_ + turn) % solvers_.size(), {parameters, {}, guess}, abscissa,
                  discs);
  finish(std::move(discs), abscissa);
  return abscissa;
}

}  // namespace rightmost::detail
