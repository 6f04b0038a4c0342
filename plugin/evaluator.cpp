#include "rightmost/evaluator.hpp"

#include <fmt/core.h>

#include <chrono>
#include <utility>

#include "plugin/access.hpp"
#include "plugin/box_runs.hpp"
#include "rightmost/error.hpp"
#include "solvers/all_roots.hpp"
#include "solvers/boxes/chart.hpp"
#include "solvers/design/bfgs.hpp"
#include "solvers/design/box_objective.hpp"
#include "solvers/design/design_evaluator.hpp"
#include "solvers/design/spectra.hpp"
#include "yaml/study_reader.hpp"

namespace rightmost {
namespace detail {

class EvaluatorState {
 public:
  EvaluatorState(CompiledStudy compiled, RunOptions run_options, const Communicator& ranks)
      : study(std::move(compiled)), options(std::move(run_options)), ranks_(ranks) {
    const ParameterSet& parameters = study.problem.parameters;
    for (const auto& [parameter, lower, upper] : parameters.design()) {
      variables.push_back(
          {parameters.names()[parameter], parameters.values_at(0)[parameter], lower, upper});
    }
    if (study.objective.over_box)
      box = std::make_unique<BoxObjective>(study.problem, study.ranges, ranks_);
    for_objective();
  }

  /// Over all points of the study.
  DesignEvaluator& for_map() {
    if (!whole_) whole_ = std::make_unique<DesignEvaluator>(study.problem, ranks_);
    return *whole_;
  }

  DesignEvaluator& for_objective() {
    const Problem& problem = study.problem;
    if (study.objective.kind != Objective::Kind::nominal || problem.parameters.axes().empty())
      return for_map();
    if (!nominal_) {
      Problem nominal = problem;
      nominal.parameters = problem.parameters.nominal();
      nominal_ = std::make_unique<DesignEvaluator>(std::move(nominal), ranks_);
    }
    return *nominal_;
  }

  void check_design(const std::vector<double>& design) const {
    if (design.size() != variables.size()) {
      throw InputError(
          "", fmt::format("the design has {} values, but the study has {} design variables",
                          design.size(), variables.size()));
    }
    for (std::size_t i = 0; i < design.size(); ++i) {
      if (!std::isfinite(design[i]))
        throw InputError("",
                         fmt::format("the design variable {} is not finite", variables[i].name));
    }
  }

  /// A search takes the scenarios for the box.
  Evaluation evaluate(const std::vector<double>& design, const Execution& execution,
                      bool searching = false) {
    check_design(design);
    ObjectiveValue found;
    execution.run([&] {
      if (!box) {
        found = for_objective().evaluate(design, study.objective, execution);
      } else {
        found = searching ? box->evaluate_scenarios(design, execution)
                          : box->evaluate(design, execution);
      }
    });
    return {
        found.value, {found.gradient.begin(), found.gradient.end()}, found.smooth, found.status};
  }

  Map map(const std::vector<double>& design) {
    check_design(design);
    const Execution execution = make_execution(options);
    MapState state;
    execution.run([&] { state = for_map().map(design, execution); });
    state.summary.warnings.insert(state.summary.warnings.begin(), study.notes.begin(),
                                  study.notes.end());
    const bool is_small =
        study.problem.model.size <= kLargestCheapCount && study.ranges.size() == 2;
    return Access::make_map(for_map().solver().problem(), study.formulas, std::move(state), {},
                            is_small ? plane_of(at(design).problem, study.ranges) : nullptr);
  }

  [[nodiscard]] CompiledStudy at(const std::vector<double>& design) const {
    check_design(design);
    CompiledStudy held = study;
    held.problem.parameters.set_design(design);
    held.problem.parameters.hold_design();
    return held;
  }

  /// How many starts without a gain to try: fewer where an evaluation costs more.
  int patience() {
    const Problem& problem = for_objective().solver().problem();
    if (problem.model.size > 24) return 0;
    return box || problem.parameters.size() <= 16 ? 4 : 2;
  }

  CompiledStudy study;
  RunOptions options;
  std::vector<DesignVariable> variables;
  /// Set if the objective is over the box.
  std::unique_ptr<BoxObjective> box;

 private:
  Communicator ranks_;
  std::unique_ptr<DesignEvaluator> whole_;
  std::unique_ptr<DesignEvaluator> nominal_;
};

namespace {

/// For a run that must return a design when it is cancelled: its last check may go on for a moment,
/// which is enough for most studies.
std::function<bool(double)> with_grace(std::function<bool(double)> progress, bool cancelled) {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::milliseconds kGrace(400);
  const auto end = std::make_shared<Clock::time_point>(cancelled ? Clock::now() + kGrace
                                                                 : Clock::time_point::max());
  return [report = std::move(progress), end, kGrace](double done) {
    if (*end == Clock::time_point::max() && report && !report(done)) *end = Clock::now() + kGrace;
    return Clock::now() < *end;
  };
}

/// A variable that has grown this many times beyond all starts and 1 has run off.
constexpr double kHugeGrowth = 1e3;
/// Near a smooth worst point, each new scenario leaves a quarter of the gap.
constexpr int kMostScenarioRounds = 40;

void warn_of_huge_gains(const std::vector<DesignVariable>& variables,
                        const std::vector<double>& design, std::vector<std::string>& notes) {
  double usual = 1;
  for (const DesignVariable& variable : variables)
    usual = std::max(usual, std::abs(variable.start));
  for (std::size_t i = 0; i < design.size(); ++i) {
    const auto& [name, start, lower, upper] = variables[i];
    if (std::abs(design[i]) < kHugeGrowth * usual || std::isfinite(design[i] > 0 ? upper : lower))
      continue;
    notes.push_back(
        fmt::format("the design has run off to a huge gain: {} went from {} to {:.3g}. The "
                    "objective may have no minimum; give {} bounds",
                    name, start, design[i], name));
  }
}

Map unfinished_map(const MapSolver& solver, const CompiledStudy& study) {
  MapState state(solver.problem().parameters.size());
  state.summary.method = name_of(solver.method());
  state.summary.warnings = study.notes;
  state.summary.warnings.emplace_back(
      "the run was cancelled before the map at this design was made, so its points are marked "
      "failed");
  summarize(solver.problem().parameters, state);
  return Access::make_map(solver.problem(), study.formulas, std::move(state));
}

}  // namespace
}  // namespace detail

using detail::Vector;

Evaluator::Evaluator(const Study& study, RunOptions options) {
  const detail::Communicator ranks = detail::make_execution(options).ranks;
  ranks.together([&] {
    state_ = std::make_unique<detail::EvaluatorState>(
        detail::read_study(detail::Access::document(study)), std::move(options), ranks);
  });
}

Evaluator::Evaluator(Evaluator&& other) noexcept = default;
Evaluator& Evaluator::operator=(Evaluator&& other) noexcept = default;
Evaluator::~Evaluator() = default;

const std::vector<DesignVariable>& Evaluator::variables() const { return state_->variables; }

std::int64_t Evaluator::states() const { return state_->study.problem.model.size; }

std::vector<double> Evaluator::start() const {
  std::vector<double> design;
  for (const DesignVariable& variable : variables()) design.push_back(variable.start);
  return design;
}

Evaluation Evaluator::evaluate(const std::vector<double>& design) {
  return state_->evaluate(design, detail::make_execution(state_->options));
}

Map Evaluator::map(const std::vector<double>& design) { return state_->map(design); }

std::vector<CharacteristicRoot> Evaluator::roots(const std::vector<double>& design, double right_of,
                                                 std::int64_t point) {
  return roots(design, right_of, point, detail::kInfinity);
}

std::vector<CharacteristicRoot> Evaluator::roots(const std::vector<double>& design, double right_of,
                                                 std::int64_t point, double below_imag) {
  state_->check_design(design);
  detail::Problem at_design = state_->study.problem;
  detail::check_point(at_design.parameters, point);
  at_design.parameters.set_design(design);
  std::vector<CharacteristicRoot> roots;
  const detail::Execution execution = detail::make_execution(state_->options);
  execution.run([&] {
    detail::run_apart(execution.ranks,
                      [&] { roots = detail::all_roots(at_design, point, right_of, below_imag); });
  });
  return roots;
}

Eigenvectors Evaluator::eigenvectors(const std::vector<double>& design, std::int64_t point) {
  state_->check_design(design);
  detail::check_point(state_->study.problem.parameters, point);
  const detail::Execution execution = detail::make_execution(state_->options);
  detail::NullVectors vectors;
  execution.run([&] { vectors = state_->for_map().eigenvectors(design, point, execution); });
  const auto& [right, left] = vectors;
  const detail::ComplexVector adjoint = left.conjugate();
  return {{right.begin(), right.end()}, {adjoint.begin(), adjoint.end()}};
}

Margins Evaluator::margin(const std::vector<double>& design, const std::string& along,
                          double below) {
  return detail::run_margin(state_->at(design), along, below, state_->options);
}

BoxCertificate Evaluator::certify(const std::vector<double>& design, const BoxGoal& goal) {
  return detail::run_certify(state_->at(design), goal, state_->options);
}

Optimum Evaluator::optimize() {
  const auto began = std::chrono::steady_clock::now();
  const auto count = std::ssize(variables());
  if (count == 0) {
    throw InputError(state_->study.problem.model.place,
                     "the study has no design variable; give a parameter as {start: x}");
  }
  Vector first(count);
  detail::Box box{first, first};
  for (detail::Index i = 0; i < count; ++i) {
    first[i] = variables()[i].start;
    box.lower[i] = variables()[i].lower;
    box.upper[i] = variables()[i].upper;
  }

  const detail::Execution execution = detail::make_execution(state_->options);
  std::vector<double> history;
  detail::Minimum minimum{{first, detail::kInfinity, {}}, 0};
  Evaluation best{detail::kInfinity, std::vector<double>(count), false, Status::failed};
  const auto trial_at = [&](const Vector& x) -> detail::Trial {
    history.push_back(detail::kInfinity);
    try {
      const Evaluation found = state_->evaluate({x.begin(), x.end()}, execution, true);
      detail::Trial trial{x, found.objective,
                          Eigen::Map<const Vector>(found.gradient.data(), count)};
      history.back() = trial.value;
      if (trial.value < minimum.best.value) std::tie(minimum.best, best) = std::tie(trial, found);
      return trial;
    } catch (const InputError&) {
      // A step may leave the region where the model is defined; the start may not.
      if (history.size() == 1) throw;
      return {x, detail::kInfinity, Vector::Zero(count)};
    }
  };

  detail::CompiledStudy strict = state_->study;
  RunOptions final_options = state_->options;
  bool cancelled = false;
  try {
    minimum = detail::minimize_from_many_starts(trial_at, first, box, strict.optimizer,
                                                state_->patience());
    for (int round = 0; state_->box && round < detail::kMostScenarioRounds; ++round) {
      const detail::Minimum before = minimum;
      const std::vector<double> found(before.best.x.begin(), before.best.x.end());
      bool added = false;
      execution.run([&] { added = state_->box->add_scenario(found, execution); });
      if (!added) break;
      minimum.best.value = detail::kInfinity;
      minimum = detail::minimize_from_many_starts(trial_at, before.best.x, box, strict.optimizer,
                                                  state_->patience() / 2);
      minimum.iterations += before.iterations;
      minimum.starts += before.starts;
    }
  } catch (const Cancelled&) {
    if (!final_options.keep_if_cancelled) throw;
    cancelled = true;
    strict.notes.emplace_back("the search was cancelled, and this is the best design so far");
  }
  if (final_options.keep_if_cancelled)
    final_options.progress = detail::with_grace(final_options.progress, cancelled);

  const std::vector<double> design(minimum.best.x.begin(), minimum.best.x.end());
  detail::warn_of_huge_gains(variables(), design, strict.notes);
  strict.problem.options.verify = true;
  strict.problem.parameters.set_design(design);
  detail::EvaluatorState fresh(std::move(strict), final_options, execution.ranks);
  const detail::Execution last_check = detail::make_execution(final_options);
  std::optional<Map> checked_map;
  std::pair<detail::Spectrum, detail::Spectrum> spectra;
  std::optional<BoxCertificate> certificate;
  // The search has seen only some points of the box.
  if (fresh.box) best.status = std::max(best.status, Status::converged);
  try {
    best = fresh.evaluate(design, last_check);
    if (fresh.box) {
      detail::CompiledStudy held = fresh.at(design);
      held.notes.clear();
      certificate = detail::run_certify(held, {}, final_options);
    }
    checked_map = fresh.map(design);
    last_check.run([&] {
      spectra = detail::compare_spectra(fresh.for_objective(), start(), design, last_check);
    });
  } catch (const Cancelled&) {
    if (!final_options.keep_if_cancelled) throw;
  }
  Optimum optimum{
      variables(),
      design,
      best,
      checked_map ? *checked_map : detail::unfinished_map(fresh.for_map().solver(), fresh.study),
      std::ssize(history),
      minimum.iterations,
      minimum.starts};
  optimum.history = std::move(history);
  optimum.certificate = std::move(certificate);
  std::tie(optimum.roots_before, optimum.roots_after) = std::move(spectra);
  optimum.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
  return optimum;
}

}  // namespace rightmost
