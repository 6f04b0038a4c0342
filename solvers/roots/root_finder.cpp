#include "solvers/roots/root_finder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "rightmost/error.hpp"

namespace rightmost::detail {

PreparedModel::PreparedModel(const Model& model) {
  for (Subsystem& subsystem : split_into_subsystems(model)) {
    largest_ = std::max(largest_, subsystem.model.size);
    subsystems_.emplace_back(std::move(subsystem));
  }
}

bool PreparedModel::is_banded() const {
  return std::all_of(subsystems_.begin(), subsystems_.end(), [](const PreparedSubsystem& part) {
    return part.band() || part.model().size <= PreparedSubsystem::kLargestCheap;
  });
}

RootFinder::RootFinder(const PreparedModel& model, double tolerance, Storage storage)
    : model_(&model) {
  solvers_.reserve(model.subsystems().size());
  for (const PreparedSubsystem& subsystem : model.subsystems()) {
    solvers_.emplace_back(subsystem, tolerance, storage);
  }
}

PointResult RootFinder::Answer::result() const {
  if (abscissa.is_essential()) return {abscissa.essential, kInfinity, 0, abscissa.status};
  if (!abscissa.root) return {};
  const Root& root = *abscissa.root;
  // A root on the axis must not pass for unstable, or stable, by its rounding error.
  const bool on_axis = std::abs(root.value.real()) <= root.uncertainty &&
                       root.uncertainty <= 1e-12 * (modulus(root.value) + abscissa.scale);
  return {on_axis ? 0 : root.value.real(), root.value.imag(), root.residual, abscissa.status};
}

bool RootFinder::Answer::overrules(double real) const {
  const double size = abscissa.root ? modulus(abscissa.root->value) : 0;
  return !(std::abs(real - abscissa.value()) <=
           1e-5 * (size + 1e-2 * abscissa.scale) + 10 * abscissa.uncertainty);
}

RootFinder::Answer RootFinder::rightmost(std::span<const double> parameters,
                                         std::optional<Complex> guess) {
  Answer answer;
  Status worst = Status::verified;
  for (std::size_t turn = 0; turn < solvers_.size(); ++turn) {
    // The last winner goes first, so the others need only show that they stay left of it.
    const std::size_t index = (last_winner_ + turn) % solvers_.size();
    const Abscissa part = solvers_[index].rightmost(parameters, guess, answer.abscissa.value());
    worst = std::max(worst, part.status);
    answer.followed = std::max(answer.followed, solvers_[index].followed());
    const bool lower = part.root && answer.abscissa.root &&
                       part.root->value.imag() < answer.abscissa.root->value.imag();
    const double margin =
        (lower ? -1 : 1) *
        std::min(part.uncertainty + answer.abscissa.uncertainty, 1e-13 * part.scale);
    const bool level = std::abs(part.value() - answer.abscissa.value()) <= 1e-10 * part.scale;
    if (part.value() > answer.abscissa.value() + margin) {
      answer.abscissa = part;
      answer.subsystem = index;
    }
    answer.abscissa.tied = answer.abscissa.tied || level;
  }
  if (worst == Status::verified && std::isinf(answer.abscissa.value())) {
    throw IllPosed("the system has no roots");
  }
  answer.abscissa.status = worst;
  last_winner_ = answer.subsystem;
  return answer;
}

std::vector<CharacteristicRoot> RootFinder::list_right_of(std::span<const double> parameters,
                                                          double line) {
  std::vector<Root> roots;
  for (std::size_t index = 0; index < solvers_.size(); ++index) {
    const std::size_t before = roots.size();
    const std::string& place = model_->subsystems()[index].model().place;
    switch (solvers_[index].list_right_of(parameters, line, kMostListed, roots)) {
      case SubsystemSolver::Listing::infinite:
        throw InputError(
            place, fmt::format("the system is neutral, and up to arbitrarily small changes of its "
                               "delays has infinitely many roots right of {}; choose a line "
                               "right of {}",
                               line, solvers_[index].essential_abscissa(parameters)));
      case SubsystemSolver::Listing::too_many:
        throw InputError(place, fmt::format("there are too many roots right of {} to list (the "
                                            "limit is {}); choose a line further right",
                                            line, kMostListed));
      case SubsystemSolver::Listing::undecided:
        throw std::runtime_error(
            fmt::format("the count shows more roots right of {} than could be found", line));
      case SubsystemSolver::Listing::complete:
        break;
    }
    for (std::size_t i = before; i < roots.size(); ++i) {
      roots[i].multiplicity *= model_->subsystems()[index].copies();
    }
  }

  std::sort(roots.begin(), roots.end(),
            [](const Root& a, const Root& b) { return a.value.real() > b.value.real(); });
  std::vector<CharacteristicRoot> listed;
  for (auto root = roots.begin(); root != roots.end(); ++root) {
    if (root->multiplicity == 0) continue;
    // Different subsystems can share a root.
    for (auto next = root + 1; next != roots.end() && solvers_.size() > 1; ++next) {
      const double radius = 4 * (root->uncertainty + next->uncertainty);
      if (root->value.real() - next->value.real() > radius) break;
      if (modulus(root->value - next->value) > radius) continue;
      root->multiplicity += std::exchange(next->multiplicity, 0);
    }
    listed.push_back({root->value.real(), root->value.imag(), root->multiplicity, root->residual});
  }
  return listed;
}

double RootFinder::height_of_roots(std::span<const double> parameters, double line) {
  double height = 0;
  for (SubsystemSolver& solver : solvers_) {
    height = std::max(height, solver.height_of_roots(parameters, line));
  }
  return height;
}

double RootFinder::essential_abscissa(std::span<const double> parameters) {
  double abscissa = -kInfinity;
  for (SubsystemSolver& solver : solvers_) {
    abscissa = std::max(abscissa, solver.essential_abscissa(parameters));
  }
  return abscissa;
}

bool RootFinder::has_roots(std::span<const double> parameters) {
  bool any = false;
  for (SubsystemSolver& solver : solvers_) any = solver.has_roots(parameters) || any;
  return any;
}

}  // namespace rightmost::detail
