#include "solvers/roots/subsystem_solver.hpp"

#include <algorithm>
#include <array>

#include "models/chebyshev.hpp"
#include "solvers/roots/collocation.hpp"

namespace rightmost::detail {
namespace {

constexpr int kLargestScalarFirst = 8;
constexpr Index kCheapPlan = 4'000;
constexpr Index kAffordablePlan = 1'500'000;
/// For the states times the square of one more than the width: milliseconds for a sample.
constexpr double kAffordableBand = 100'000;

/// Rounding moves each of m close roots by about the m-th root of the error in the data. Much
/// more than that means the root is not determined well enough to vouch for.
Status status_by_uncertainty(double relative_uncertainty, int multiplicity) {
  if (relative_uncertainty <= 1e-6) return Status::verified;
  const double expected = std::min(std::pow(1e-10, 1.0 / multiplicity), 2e-2);
  if (relative_uncertainty <= expected) return Status::verified;
  return relative_uncertainty <= std::min(10 * expected + 1e-4, 5e-2) ? Status::converged
                                                                      : Status::failed;
}

/// The number of roots this close to one, itself and conjugates included.
int crowd_around(const Root& root, const RootSet& found, double radius) {
  int count = 0;
  for (const Root& other : found.roots()) {
    if (modulus(other.value - root.value) <= radius) count += other.multiplicity;
    if (other.value.imag() != 0 && modulus(std::conj(other.value) - root.value) <= radius)
      count += other.multiplicity;
  }
  return count;
}

bool is_sharp(const Abscissa& answer, double tolerance) {
  if (answer.status == Status::failed) return false;
  const double size = (answer.root ? modulus(answer.root->value) : 0) + 1e-3 * answer.scale;
  return answer.uncertainty <= std::max(0.1 * tolerance, 1e-13) * size;
}

/// Whether `other` has much less rounding error than `used` beside the root of an answer. If not,
/// the root is ill-conditioned in itself.
bool sees_more(CharacteristicFunction& other, CharacteristicFunction& used,
               const Abscissa& answer) {
  const Root& root = answer.vaguest;
  const Complex beside =
      root.value + Complex(0.6, 0.8) * root.uncertainty * (root.counted ? 1.0 : 100.0);
  return other.probe(beside).residual > 30 * used.probe(beside).residual;
}

}  // namespace

PreparedSubsystem::PreparedSubsystem(Subsystem subsystem)
    : subsystem_(std::move(subsystem)),
      explicit_(model().has_identity_mass()),
      prefers_scalar_(model().kind == ModelKind::quasipolynomial) {
  if (const int size = model().size;
      explicit_ && size > kLargestCheap && 4 * size <= kAffordableBand) {
    const int widest = static_cast<int>(std::sqrt(kAffordableBand / size)) - 1;
    band_ = band_order(model(), std::min(widest, size / 6));
  }
  if (prefers_scalar_ || model().size > kLargestScalarFirst) return;
  plan_ = DeterminantPlan::make(model(), kCheapPlan);
  prefers_scalar_ = plan_.has_value();
}

const DeterminantPlan* PreparedSubsystem::plan() const {
  std::call_once(planned_, [this] {
    if (!plan_) plan_ = DeterminantPlan::make(model(), kAffordablePlan);
  });
  return plan_ ? &*plan_ : nullptr;
}

bool Abscissa::is_essential() const {
  return std::isfinite(essential) &&
         (!root || root->value.real() <= essential + root->uncertainty + 1e-12 * scale);
}

double Abscissa::value() const { return is_essential() || !root ? essential : root->value.real(); }

Abscissa conclude(const RootSearch& search, SearchOutcome outcome, const CharacteristicFunction& f,
                  const SearchLimits& limits) {
  Abscissa answer{.root = std::nullopt, .essential = limits.essential, .scale = f.scale()};
  if (const Root* best = search.found().rightmost()) answer.root = *best;
  if (outcome == SearchOutcome::undecided) return answer;

  answer.status = outcome == SearchOutcome::complete ? Status::verified : Status::converged;
  const double lead = std::max(answer.value(), limits.floor);
  for (const Root& root : search.found().roots()) {
    if (answer.root && root.value != answer.root->value &&
        root.value.real() >= lead - 1e-10 * f.scale())
      answer.tied = true;
    const double overhang = root.value.real() + root.uncertainty - lead;
    if (overhang <= answer.uncertainty) continue;
    answer.uncertainty = overhang;
    answer.vaguest = root;
    const double size = modulus(root.value) + f.scale();
    answer.status = std::max(
        answer.status,
        status_by_uncertainty(overhang / size, crowd_around(root, search.found(), 0.05 * size)));
  }
  return answer;
}

std::vector<Complex> collocation_guesses(const DelaySystem& system, double line, double height) {
  constexpr Index kLargestGenerator = 400;
  const Index affordable = kLargestGenerator / system.size() - 1;
  if (affordable < 4 && system.longest_delay() > 0) return {};
  const Index degree = chebyshev_degree_for(height * system.longest_delay(), 1e-4);
  return collocation_roots(system, static_cast<int>(std::min(degree, affordable)), line,
                           4 * system.size() + 16);
}

void SubsystemSolver::load(std::span<const double> parameters) {
  const Model& model = subsystem_->model();
  values_.evaluate(model, parameters);
  normal_.reset();
  scalar_usable_.reset();
  matrix_ready_ = false;
  essential_ = -kInfinity;
  has_roots_ = true;
  if (subsystem_->is_explicit()) return;
  if (model.kind == ModelKind::quasipolynomial) return load_quasipolynomial();

  normal_ = normal_form(DelaySystem(model, values_));
  if (normal_->is_explicit()) return;
  essential_ = DifferenceEquation(*normal_).strong_abscissa();
  // Rounding leaves a nilpotent matrix with small eigenvalues; the expansion is not fooled.
  if (std::isfinite(essential_) && subsystem_->prefers_scalar() && expand() &&
      !expansion_.neutral_under_perturbation()) {
    essential_ = -kInfinity;
  }
  has_roots_ = normal_->order > 0 || std::isfinite(essential_);
}

void SubsystemSolver::load_quasipolynomial() {
  const DeterminantPlan* plan = subsystem_->plan();
  scalar_usable_ = false;
  if (plan == nullptr) return;
  const Expansion::Type type = expansion_.evaluate(*plan, values_);
  if (type == Expansion::Type::singular) throw IllPosed("all coefficients are zero");
  if (type == Expansion::Type::advanced) {
    throw IllPosed(
        "a delayed term has a higher power of s than the least delayed one, so the system is of "
        "advanced type and has roots arbitrarily far to the right");
  }
  if (type == Expansion::Type::unrepresentable) return;
  scalar_usable_ = true;
  scalar_.reset(expansion_);
  essential_ = scalar_.essential_abscissa();
  has_roots_ = expansion_.degree() > 0 || type == Expansion::Type::neutral;
}

bool SubsystemSolver::expand() {
  const DeterminantPlan* plan = subsystem_->plan();
  if (plan == nullptr) return false;
  const Expansion::Type type = expansion_.evaluate(*plan, values_);
  return (type == Expansion::Type::retarded || type == Expansion::Type::neutral) &&
         expansion_.degree() == (normal_ ? normal_->order : subsystem_->model().size);
}

CharacteristicFunction* SubsystemSolver::function(Form form) {
  if (form == Form::scalar) {
    if (!scalar_usable_) {
      scalar_usable_ = expand();
      if (*scalar_usable_) {
        scalar_.reset(expansion_);
        // The scalar bound on a matrix difference equation can be too weak to count with.
        scalar_usable_ =
            !normal_ || scalar_.essential_abscissa() <= essential_ + 1e-9 * scalar_.scale();
      }
    }
    return *scalar_usable_ ? &scalar_ : nullptr;
  }
  const Model& model = subsystem_->model();
  if (model.kind == ModelKind::quasipolynomial && !subsystem_->is_explicit()) return nullptr;
  if (model.size == 1 && scalar_usable_.value_or(false)) return nullptr;
  if (!matrix_ready_) matrix_.reset(normal_ ? *normal_ : normal_form(DelaySystem(model, values_)));
  matrix_ready_ = true;
  return &matrix_;
}

Index SubsystemSolver::sample_budget(Form form) const {
  if (form == Form::scalar) return 40'000'000 / (std::ssize(expansion_.summands()) + 2);
  const Index n = subsystem_->model().size;
  return std::max<Index>(3'000'000'000 / (n * n * n + 1000), 20'000);
}

RootSearch::Collocation SubsystemSolver::collocation() {
  return [this](double line, double height) {
    return collocation_guesses(DelaySystem(subsystem_->model(), values_), line, height);
  };
}

Abscissa SubsystemSolver::rightmost_on_band(double floor) {
  constexpr Index kMostSamples = 60'000;
  band_.reset(subsystem_->model(), *subsystem_->band(), values_);
  search_.start(band_, guesses_);
  const SearchLimits limits{floor, essential_, 0.1 * tolerance_, kMostSamples, true};
  Abscissa answer = conclude(search_, search_.find_rightmost(limits, nullptr), band_, limits);
  answer.crowded = search_.has_met_crowd();
  search_.leading_roots(guesses_);
  guesses_.resize(std::min<std::size_t>(guesses_.size(), 2));
  return answer;
}

Abscissa SubsystemSolver::rightmost(std::span<const double> parameters,
                                    std::optional<Complex> guess, double floor) {
  load(parameters);
  followed_ = -kInfinity;
  Abscissa best;
  if (!has_roots_) {
    best.status = Status::verified;
    return best;
  }
  if (guess) guesses_.insert(guesses_.begin(), *guess);
  if (banded_) return rightmost_on_band(floor);

  // The preferred form gets a short try first: where it struggles, the other one rarely does.
  const Form first = subsystem_->prefers_scalar() ? Form::scalar : Form::matrix;
  const Form second = subsystem_->prefers_scalar() ? Form::matrix : Form::scalar;
  const std::array<std::pair<Form, Index>, 4> attempts{
      {{first, 100}, {second, 100}, {first, 1}, {second, 1}}};
  std::array<bool, 2> decided{};
  for (std::size_t attempt = 0; attempt < attempts.size(); ++attempt) {
    const auto [form, thrift] = attempts[attempt];
    CharacteristicFunction* f = decided[attempt % 2] ? nullptr : function(form);
    if (f == nullptr) continue;
    if (best.status != Status::failed && function(first) != nullptr &&
        !sees_more(*f, *function(first), best))
      break;
    search_.start(*f, guesses_);
    if (const Root* root = search_.found().rightmost(); root != nullptr && std::isinf(followed_)) {
      followed_ = root->value.real();
    }
    const SearchLimits limits{
        floor, essential_, 0.1 * tolerance_,
        std::max<Index>(best.status == Status::verified ? 0 : sample_budget(form) / thrift, 6'000)};
    Abscissa answer = conclude(search_, search_.find_rightmost(limits, collocation()), *f, limits);
    if (form == Form::matrix && !matrix_.bounds_proven()) {
      answer.status = std::max(answer.status, Status::converged);
    }
    decided[attempt % 2] = answer.status != Status::failed;
    if (best.status == Status::failed ||
        (answer.status != Status::failed && answer.uncertainty < best.uncertainty)) {
      best = answer;
      search_.leading_roots(guesses_);
    }

    if (is_sharp(best, tolerance_) || (best.status == Status::verified && attempt > 0)) {
      break;
    }
  }
  return best;
}

SubsystemSolver::Listing SubsystemSolver::list_right_of(std::span<const double> parameters,
                                                        double line, Index most,
                                                        std::vector<Root>& roots) {
  load(parameters);
  if (!has_roots_) return Listing::complete;
  if (line <= essential_) return Listing::infinite;

  std::optional<std::vector<Root>> best;
  double least_uncertainty = kInfinity;
  bool counted = false;
  std::vector<Hint> hints;
  for (const bool preferred : {true, false}) {
    const Form form = preferred == subsystem_->prefers_scalar() ? Form::scalar : Form::matrix;
    CharacteristicFunction* f = least_uncertainty < 1e-11 ? nullptr : function(form);
    if (f == nullptr) continue;
    // Counting a little to the left keeps clear of roots that lie exactly on the line.
    const Index budget = std::min(sample_budget(form), 100 * most + 10'000);
    std::optional<Index> count;
    double counted_line = line;
    for (double offset = 1.3e-3 * f->scale(); !count && offset < f->scale(); offset *= 9) {
      counted_line = line - std::min(offset, (line - essential_) / 10);
      count = count_right_of(*f, counted_line, budget, hints);
      if (hints.empty() || std::ssize(hints) >= budget) break;
    }
    if (count > most) return Listing::too_many;
    if (!count && form == Form::scalar && std::ssize(hints) >= budget) break;
    if (!count) continue;
    counted = true;
    search_.start(*f, {});
    if (!search_.find_all(counted_line, *count, {.max_samples = 10 * budget}, collocation()))
      continue;

    double uncertainty = 0;
    for (const Root& root : search_.found().roots()) {
      uncertainty = std::max(uncertainty, root.uncertainty / (modulus(root.value) + f->scale()));
    }
    if (uncertainty < least_uncertainty) best = search_.found().roots();
    least_uncertainty = std::min(uncertainty, least_uncertainty);
  }
  if (!best) return counted ? Listing::undecided : Listing::too_many;
  std::copy_if(best->begin(), best->end(), std::back_inserter(roots),
               [&](const Root& root) { return root.value.real() + root.uncertainty >= line; });
  return Listing::complete;
}

double SubsystemSolver::height_of_roots(std::span<const double> parameters, double line) {
  load(parameters);
  double height = kInfinity;
  for (const Form form : {Form::scalar, Form::matrix}) {
    if (!has_roots_) return 0;
    CharacteristicFunction* f =
        form == Form::scalar && !subsystem_->prefers_scalar() ? nullptr : function(form);
    if (f == nullptr) continue;
    if (const auto top = f->open_line(line)) height = std::min(height, top->height);
  }
  return height;
}

double SubsystemSolver::essential_abscissa(std::span<const double> parameters) {
  load(parameters);
  return essential_;
}

bool SubsystemSolver::has_roots(std::span<const double> parameters) {
  load(parameters);
  return has_roots_;
}

}  // namespace rightmost::detail
