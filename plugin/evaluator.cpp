#include "rightmost/evaluator.hpp"

#include <fmt/core.h>

#include <chrono>
#include <utility>

#include "plugin/access.hpp"
#include "rightmost/error.hpp"
#include "solvers/all_roots.hpp"
#include "solvers/design/bfgs.hpp"
#include "solvers/design/design_evaluator.hpp"
#include "solvers/design/spectra.hpp"
#include "yaml/study_reader.hpp"

namespace rightmost {
namespace detail {

class EvaluatorState {
 public:
  EvaluatorState(CompiledStudy compiled, RunOptions run_options)
      : study(std::move(compiled)),
        options(std::move(run_options)),
        ranks_(make_execution(options).ranks) {
    const ParameterSet& parameters = study.problem.parameters;
    for (const auto& [parameter, lower, upper] : parameters.design()) {
      variables.push_back(
          {parameters.names()[parameter], parameters.values_at(0)[parameter], lower, upper});
    }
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
      nominal_ = std::make_unique<DesignEvaluator>(
          Problem{problem.parameters.nominal(), problem.model, problem.target, problem.options},
          ranks_);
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

  Evaluation evaluate(const std::vector<double>& design, const Execution& execution) {
    check_design(design);
    const ObjectiveValue found = for_objective().evaluate(design, study.objective, execution);
    return {
        found.value, {found.gradient.begin(), found.gradient.end()}, found.smooth, found.status};
  }

  Map map(const std::vector<double>& design) {
    check_design(design);
    MapState state = for_map().map(design, make_execution(options));
    state.summary.warnings.insert(state.summary.warnings.begin(), study.notes.begin(),
                                  study.notes.end());
    return Access::make_map(for_map().solver().problem(), std::move(state));
  }

  /// How many starts without a gain to try: fewer where an evaluation costs more.
  int patience() {
    const Problem& problem = for_objective().solver().problem();
    if (problem.model.size > 24) return 0;
    return problem.parameters.size() <= 16 ? 4 : 2;
  }

  CompiledStudy study;
  RunOptions options;
  std::vector<DesignVariable> variables;

 private:
  Communicator ranks_;
  std::unique_ptr<DesignEvaluator> whole_;
  std::unique_ptr<DesignEvaluator> nominal_;
};

}  // namespace detail

using detail::Vector;

Evaluator::Evaluator(const Study& study, RunOptions options) {
  detail::make_execution(options).ranks.together([&] {
    state_ = std::make_unique<detail::EvaluatorState>(
        detail::read_study(detail::Access::document(study)), std::move(options));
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
  state_->check_design(design);
  detail::Problem at_design = state_->study.problem;
  detail::check_point(at_design.parameters, point);
  at_design.parameters.set_design(design);
  return detail::all_roots(at_design, point, right_of);
}

Eigenvectors Evaluator::eigenvectors(const std::vector<double>& design, std::int64_t point) {
  state_->check_design(design);
  detail::check_point(state_->study.problem.parameters, point);
  const auto [right, left] =
      state_->for_map().eigenvectors(design, point, detail::make_execution(state_->options));
  const detail::ComplexVector adjoint = left.conjugate();
  return {{right.begin(), right.end()}, {adjoint.begin(), adjoint.end()}};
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
  const auto trial_at = [&](const Vector& x) -> detail::Trial {
    history.push_back(detail::kInfinity);
    try {
      const Evaluation found = state_->evaluate({x.begin(), x.end()}, execution);
      detail::Trial trial{x, found.objective,
                          Eigen::Map<const Vector>(found.gradient.data(), count)};
      history.back() = trial.value;
      if (trial.value < minimum.best.value) minimum.best = trial;
      return trial;
    } catch (const InputError&) {
      // A step may leave the region where the model is defined; the start may not.
      if (history.size() == 1) throw;
      return {x, detail::kInfinity, Vector::Zero(count)};
    }
  };

  detail::CompiledStudy strict = state_->study;
  RunOptions final_options = state_->options;
  try {
    minimum = detail::minimize_from_many_starts(trial_at, first, box, strict.optimizer,
                                                state_->patience());
  } catch (const Cancelled&) {
    if (!final_options.keep_if_cancelled) throw;
    strict.notes.emplace_back("the search was cancelled, and this is the best design so far");
  }
  if (final_options.keep_if_cancelled) final_options.progress = nullptr;

  const std::vector<double> design(minimum.best.x.begin(), minimum.best.x.end());
  strict.problem.options.verify = true;
  strict.problem.parameters.set_design(design);
  detail::EvaluatorState fresh(std::move(strict), final_options);
  Optimum optimum{variables(),
                  design,
                  fresh.evaluate(design, detail::make_execution(final_options)),
                  fresh.map(design),
                  std::ssize(history),
                  minimum.iterations,
                  minimum.starts};
  optimum.history = std::move(history);
  std::tie(optimum.roots_before, optimum.roots_after) = detail::compare_spectra(
      fresh.for_objective(), start(), design, detail::make_execution(final_options));
  optimum.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
  return optimum;
}

}  // namespace rightmost
