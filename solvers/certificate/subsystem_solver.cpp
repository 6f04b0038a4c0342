#include "solvers/certificate/subsystem_solver.hpp"

#include <algorithm>
#include <array>

#include "solvers/certificate/closing_in.hpp"
#include "solvers/certificate/verdict.hpp"
#include "solvers/roots/collocation.hpp"

namespace rightmost::detail {
namespace {

/// Bounds this close, relative to the root and a tenth of the scale, need no other form.
constexpr double kSharpBounds = 2e-9;
/// The same for a neutral system, whose count must keep away from its chains of roots.
constexpr double kSharpStrip = 0.01;
/// A line beside the leader of a reduced form keeps this far from it, which is still tight.
constexpr double kReducedTolerance = 4e-7;
/// Each form gets a short try first: where one struggles, another rarely does.
constexpr double kShortMilliseconds = 10;
constexpr double kLongMilliseconds = 1500;
/// A dense search of a crowded spectrum needs this many samples, however long each takes.
constexpr double kSamplesForEachMillisecond = 15;
constexpr Index kFewestSamples = 3000;

Index sample_budget(const CharacteristicFunction& f, double milliseconds) {
  const double rate = std::max(f.samples_per_millisecond(), kSamplesForEachMillisecond);
  return std::max<Index>(std::llround(rate * milliseconds), kFewestSamples);
}

/// Whether it is this block that has the root, given that the model has it.
bool has_root_near(CharacteristicFunction& f, Complex value, double slack) {
  return std::ranges::any_of(std::array{1, 2}, [&](int multiplicity) {
    const std::optional<Disc> disc = f.enclose(value, multiplicity);
    return disc && modulus(disc->centre - value) + disc->radius <=
                       (disc->multiplicity == 1 ? 1 : 100) * slack;
  });
}

bool is_tight(const Abscissa& answer) {
  return answer.root && are_tight(answer.bounds, modulus(answer.root->value), answer.scale, 0);
}

bool is_decided(const Abscissa& answer) {
  return answer.bounds.upper < 0 || answer.bounds.lower > 0;
}

}  // namespace

bool SubsystemSolver::is_sharp(const Abscissa& answer, double floor) const {
  const double size = answer.root ? modulus(answer.root->value) : 0;
  const double width = answer.bounds.upper - std::max(answer.bounds.lower, floor);
  const bool decided = is_decided(answer) || floor > 0;
  if (std::isfinite(answer.essential) && decided &&
      answer.bounds.upper <= answer.essential + kSharpStrip * answer.scale) {
    return width <= kSharpStrip * answer.scale;
  }
  if (subsystem_->reduction() != nullptr || subsystem_->is_block()) {
    return answer.bounds.upper <= floor ||
           (answer.root && are_tight({decided ? answer.bounds.upper - width : answer.bounds.lower,
                                      answer.bounds.upper},
                                     size, answer.scale, 0));
  }
  return (answer.root || answer.bounds.upper <= floor) &&
         width <= (decided ? kSharpBounds : kSharpBounds / 4) * (size + 0.1 * answer.scale);
}

void SubsystemSolver::confirm_excluded(const Task& task) {
  // The backward error moves a double root by its square root.
  constexpr double kSlack = 1e-6;
  const bool is_block = subsystem_->is_block();
  excluded_.clear();
  for (const Excluded& root : task.excluded) {
    if (!root.is_claimed) {
      excluded_.push_back(root);
      continue;
    }
    CharacteristicFunction* reduced = forms_.get(is_block ? first_dense_form() : Form::reduced);
    CharacteristicFunction* f = reduced != nullptr ? reduced : forms_.get(Form::matrix);
    if (f == nullptr) continue;
    const double size = modulus(root.value) + scale_of(*f);
    bool is_root = false;
    if (reduced == nullptr) {
      const Probe probe = f->probe(root.value);
      is_root = !(probe.residual > kBackwardErrorOfKnownRoot) ||
                modulus(probe.step) <= 16 * kEpsilon * size;
    } else if (!is_block || has_root_near(*f, root.value, kSlack * size)) {
      is_root = known_root_.is_root(subsystem_->whole(), task.parameters, root.value, size);
    }
    if (is_root) excluded_.push_back({root.value, kSlack * size});
  }
}

bool SubsystemSolver::has_only_excluded_roots(CharacteristicFunction& f) {
  const std::optional<Index> degree = forms_.number_of_roots();
  if (!degree || excluded_.empty()) return false;
  search_.start(f, guesses_, excluded_);
  enclose_found(f);
  Index weight = 0;
  for (const Disc& disc : certificate_.discs()) {
    if (!certificate_.is_excluded(disc)) return false;
    weight += disc.centre.imag() == 0 ? disc.multiplicity : 2 * disc.multiplicity;
  }
  if (weight == *degree) excluded_discs_ = certificate_.discs();
  return weight == *degree;
}

SubsystemSolver::Form SubsystemSolver::first_dense_form() {
  // Beyond this exponent, what rounding leaves of a cancelled term would bring roots of its own.
  constexpr double kHarmlessGrowth = 5;
  if (!subsystem_->prefers_scalar()) return Form::matrix;
  if (subsystem_->is_block())
    return forms_.get(Form::expanded) != nullptr ? Form::expanded : Form::matrix;
  if (forms_.get(Form::expanded) == nullptr) return Form::exact;
  if (!forms_.has_cancellation()) return Form::expanded;
  const bool harmless =
      guesses_.empty() ||
      -guesses_[0].real() * subsystem_->model().size * forms_.longest_delay() < kHarmlessGrowth;
  return harmless || cell_ != nullptr ? Form::expanded : Form::exact;
}

Chain SubsystemSolver::chain_right_of(double floor) {
  // A bound that leaves out no disc explains all that is right of it.
  const double upper = excluded_discs_.empty() ? certificate_.bounds().upper : kInfinity;
  Chain chain{std::max(floor, std::min(certificate_.explained_line(), upper))};
  for (const Disc& disc : certificate_.discs()) {
    const Bounds extent = extent_of(disc);
    if (extent.upper > chain.explained)
      chain.join({-kInfinity, extent.upper, extent.upper - extent.lower, 1}, -kInfinity);
  }
  return chain;
}

bool SubsystemSolver::is_served_by_reduction(std::span<const double> parameters) {
  forms_.load(parameters);
  if (forms_.get(Form::reduced) == nullptr) return false;
  certificate_.start({});
  Abscissa answer{.bounds = {}, .root = std::nullopt, .settled = false};
  return search_reduced(-kInfinity, answer) == nullptr;
}

Abscissa SubsystemSolver::rightmost(const Task& task) {
  excluded_discs_.clear();
  took_batch_ = false;
  if (std::optional<Abscissa> answer = take_discs(task)) return *answer;
  forms_.load(task.parameters);
  if (!forms_.has_roots()) return {};
  confirm_excluded(task);
  certificate_.start(excluded_);
  const Form first = forms_.get(Form::reduced) != nullptr ? Form::reduced : first_dense_form();
  if (cell_ != nullptr) {
    certificate_.add(cell_->line);
    if (CharacteristicFunction* f = forms_.get(first)) {
      if (std::optional<Abscissa> answer = follow(*f, task)) return *answer;
    }
  }
  took_batch_ = false;
  if (task.guess) guesses_.insert(guesses_.begin(), *task.guess);
  for (const Excluded& root : excluded_) guesses_.push_back(root.value);
  return search(first, task.floor);
}

CharacteristicFunction* SubsystemSolver::search_reduced(double floor, Abscissa& answer) {
  CharacteristicFunction& f = *forms_.get(Form::reduced);
  search_in(f, floor, kLongMilliseconds, answer);
  if (is_sharp(answer, floor)) return nullptr;
  // Roots behind the leader may have no discs. A line between needs none.
  const Disc* leader = certificate_.leader();
  if (leader == nullptr || subsystem_->has_role(Reduction::Role::confirms_dearly)) return &f;
  const double lead = leader->centre.real();
  double next = lead - f.scale() / 2;
  for (const Root& root : search_.found().roots()) {
    if (&root != search_.found().rightmost() && !search_.found().is_excluded(root))
      next = std::max(next, root.value.real());
  }
  std::vector<Hint> hints;
  if (const auto roots =
          count_right_of(f, (lead + next) / 2, sample_budget(f, kShortMilliseconds), hints)) {
    certificate_.add(CountedLine{(lead + next) / 2, *roots});
    conclude(answer);
  }
  if (!is_sharp(answer, floor)) return &f;
  answer.settled = true;
  return nullptr;
}

CharacteristicFunction* SubsystemSolver::search_dense(double floor, Abscissa& answer) {
  const Form first = first_dense_form();
  const std::array<Form, 3> order{first, first == Form::exact ? Form::matrix : Form::exact,
                                  first == Form::expanded ? Form::matrix : first};
  std::array<bool, 3> finished{};
  CharacteristicFunction* best = nullptr;
  for (const double milliseconds : {kShortMilliseconds, kLongMilliseconds}) {
    for (const Form form : order) {
      // The last digits are not worth a long expansion, nor can a factorization add to an exact
      // one.
      const bool dear = form == Form::matrix ? first != form : !subsystem_->prefers_scalar();
      bool& done = finished[static_cast<std::size_t>(form)];
      CharacteristicFunction* f = done || (dear && is_tight(answer)) ? nullptr : forms_.get(form);
      if (f == nullptr) continue;
      if (has_only_excluded_roots(*f)) {
        guesses_.clear();
        answer = {};
        return nullptr;
      }
      const bool was_settled = answer.settled;
      done = search_in(*f, floor, milliseconds, answer) || was_settled;
      if (is_sharp(answer, floor)) return nullptr;
      if (best == nullptr || form == Form::exact || answer.settled != was_settled) best = f;
    }
    if (answer.settled) break;
  }
  return best;
}

Abscissa SubsystemSolver::search(Form first, double floor) {
  Abscissa answer{
      .bounds = {}, .root = std::nullopt, .essential = forms_.essential(), .settled = false};
  CharacteristicFunction* best =
      first == Form::reduced ? search_reduced(floor, answer) : search_dense(floor, answer);
  if (best != nullptr && first == Form::reduced &&
      (subsystem_->model().size <= kLargestDenseFallback ||
       (subsystem_->is_dense() && !(answer.settled && is_decided(answer)) &&
        !(subsystem_->has_role(Reduction::Role::confirms_dearly) &&
          subsystem_->reduction()->needs_proposer())))) {
    if (answer.root) guesses_.insert(guesses_.begin(), answer.root->value);
    best = search_dense(floor, answer);
  }

  const bool in_strip = answer.bounds.upper <= answer.essential + answer.scale && answer.settled;
  if (best == nullptr || is_tight(answer) ||
      (is_decided(answer) && (certificate_.explains_leader() || in_strip)))
    return answer;
  double lead = std::max(answer.value(), answer.bounds.lower);
  if (!std::isfinite(lead)) lead = std::min(answer.bounds.upper, 0.0) - answer.scale;
  const bool is_reduced = best == forms_.get(Form::reduced);
  close_in(*best, lead, floor,
           is_reduced && !is_decided(answer)
               ? std::min(sample_budget(*best, kLongMilliseconds), subsystem_->most_samples())
               : sample_budget(*best, 10 * kShortMilliseconds),
           certificate_);
  answer.bounds = certificate_.bounds();
  return answer;
}

bool SubsystemSolver::search_in(CharacteristicFunction& f, double floor, double milliseconds,
                                Abscissa& answer) {
  SearchLimits limits{
      .floor = floor, .essential = answer.essential, .max_samples = sample_budget(f, milliseconds)};
  RootSearch::Collocation collocation;
  if (&f == forms_.get(Form::reduced)) {
    limits.skip_crowds = subsystem_->has_role(Reduction::Role::confirms_dearly);
    limits.tolerance = kReducedTolerance;
    limits.max_samples = limits.skip_crowds
                             ? subsystem_->most_samples()
                             : std::min(limits.max_samples, subsystem_->most_samples());
  } else {
    collocation = [this](double line, double height) {
      return collocation_guesses(forms_.system(), line, height);
    };
  }
  search_.start(f, guesses_, excluded_);
  if (const Root* root = search_.found().rightmost();
      root != nullptr && std::isinf(answer.followed))
    answer.followed = root->value.real();
  if (cell_ != nullptr && std::isinf(answer.scale)) {
    for (const Root& root : cell_->roots) search_.add_guess(root.value);
    search_.find_all(cell_->line.real, cell_->line.roots, {.max_samples = kFewestSamples}, nullptr);
    followed_.clear();
    for (const Root& root : search_.found().roots()) {
      if (root.value.real() > cell_->line.real)
        followed_.push_back({root.value, root.multiplicity, 0});
    }
  }
  for (const CountedLine& line : certificate_.lines()) search_.add_line(line);
  const SearchOutcome outcome = search_.find_rightmost(limits, collocation);
  for (const CountedLine& line : search_.counted_lines()) certificate_.add(line);
  if (std::isfinite(answer.essential) && answer.essential > certificate_.bounds().lower)
    certificate_.raise_lower(f.essential_lower_bound(answer.essential));

  const Bounds before = answer.bounds;
  Abscissa found = answer;
  found.scale = std::min(answer.scale, scale_of(f));
  found.root.reset();
  if (const Root* root = search_.found().rightmost()) found.root = *root;
  enclose_found(f);
  conclude(found);
  // The search allows for a blurred root, behind which another may hide.
  const double blur = found.root ? std::max(1e-6 * (modulus(found.root->value) + f.scale()),
                                            8 * found.root->uncertainty)
                                 : 0;
  // A root of the slow modes is not one of the model until it has a narrow disc.
  const bool coarse =
      &f == forms_.get(Form::reduced) && subsystem_->has_role(Reduction::Role::confirms);
  found.settled = coarse ? is_sharp(found, floor)
                         : outcome == SearchOutcome::complete_but_for_strip ||
                               (outcome == SearchOutcome::complete &&
                                search_.clear_line() <=
                                    std::max(found.value(), floor) + blur + 1e-9 * std::abs(floor));
  const bool sharper = found.bounds.upper - found.bounds.lower < before.upper - before.lower;
  if (found.settled == answer.settled ? sharper || !answer.root : found.settled) {
    answer = found;
    search_.leading_roots(guesses_);
  } else {
    answer.bounds = found.bounds;
    answer.scale = found.scale;
  }
  return outcome != SearchOutcome::undecided;
}

void SubsystemSolver::enclose_found(CharacteristicFunction& f) {
  certificate_.forget_discs();
  const RootSet& found = search_.found();
  const double clear = search_.clear_line();
  for (const Root& root : found.roots()) {
    if (root.value.real() <= clear && &root != found.rightmost() && !found.is_excluded(root))
      continue;
    const auto covers = [&](const Disc& disc) {
      return disc.multiplicity > 1 && modulus(disc.centre - root.value) <= disc.radius;
    };
    if (std::ranges::any_of(certificate_.discs(), covers)) continue;
    if (const auto disc = f.enclose(root.value, root.multiplicity)) certificate_.add(*disc);
  }
}

void SubsystemSolver::conclude(Abscissa& answer) {
  answer.bounds = certificate_.bounds();
  const Disc* leader = certificate_.leader();
  if (leader != nullptr && (!answer.root || answer.root->value.real() > answer.bounds.upper ||
                            leader->centre.real() + leader->radius + answer.root->uncertainty >=
                                answer.root->value.real())) {
    answer.root = root_in(*leader);
  }
  answer.tied = false;
  for (const Disc& disc : certificate_.discs()) {
    if (certificate_.is_excluded(disc)) {
      // The upper bound leaves out every such disc that it has ever seen, so none may be dropped.
      add_disjoint(disc, excluded_discs_);
    } else if (&disc != leader && disc.centre.real() >= answer.value() - 1e-10 * answer.scale) {
      answer.tied = true;
    }
  }
}

}  // namespace rightmost::detail
