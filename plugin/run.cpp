// The one-call functions of map.hpp.

#include <fmt/core.h>

#include <chrono>
#include <utility>

#include "plugin/access.hpp"
#include "plugin/output/atomic_file.hpp"
#include "plugin/slow_run.hpp"
#include "plugin/storage/fingerprint.hpp"
#include "plugin/storage/stored_files.hpp"
#include "rightmost/error.hpp"
#include "solvers/all_roots.hpp"
#include "solvers/blas_memory.hpp"
#include "solvers/boxes/chart.hpp"
#include "solvers/map_solver.hpp"
#include "solvers/methods/effort.hpp"
#include "yaml/study_reader.hpp"

namespace rightmost {
namespace detail {
namespace {

CompiledStudy read_with_design_held(const Study& study, const Communicator& ranks) {
  CompiledStudy compiled;
  ranks.together([&] { compiled = read_study(Access::document(study), ranks); });
  compiled.problem.parameters.hold_design();
  return compiled;
}

/// One call of map(), with its files.
class MapRun {
 public:
  MapRun(const Study& study, const MapOptions& options)
      : options_(&options), execution_(make_execution(options)) {
    CompiledStudy compiled = read_with_design_held(study, execution_.ranks);
    if (!options.checkpoint.empty() || options.start || options.keep_subspace) {
      matrix_fingerprint_ = matrix_fingerprint(compiled.problem.model, execution_.ranks);
      study_fingerprint_ = study_fingerprint(compiled.problem, execution_.ranks);
    }
    if (options.on_slow_run) watch_pace(compiled.problem.model.size);
    plane_ = plane_of(compiled.problem, compiled.ranges);
    compiled.problem.options.wants_subspace = options.start || options.keep_subspace;
    prepare(std::move(compiled.problem));
    state_.summary.warnings = std::move(compiled.notes);
    formulas_ = std::move(compiled.formulas);
    if (solver_ && options.keep_subspace && !solver_->has_search_space()) {
      throw InputError(
          "", fmt::format("the method {} has no subspace to keep", name_of(solver_->method())));
    }
  }

  Map run() {
    if (!solver_) {
      fail_unfinished_points(*outline_, false);
      return Access::make_map(*outline_, formulas_, std::move(state_));
    }
    if (options_->start) start_from(Access::data(*options_->start));
    if (!options_->checkpoint.empty()) begin_checkpoints();

    try {
      execution_.run([&] { solver_->solve(execution_, state_); });
      save_checkpoint();
    } catch (const Cancelled&) {
      save_checkpoint();
      if (!options_->keep_if_cancelled) throw;
      fail_unfinished_points(solver_->problem(), solver_->has_search_space());
      plane_.reset();
    }
    return Access::make_map(
        solver_->problem(), formulas_, std::move(state_),
        options_->keep_subspace ? std::optional(Access::make_subspace(subspace())) : std::nullopt,
        plane_);
  }

 private:
  using Clock = std::chrono::steady_clock;

  /// Leaves `solver_` null if the run is cancelled and its map is still wanted.
  void prepare(Problem problem) {
    if (options_->keep_if_cancelled)
      outline_ = {problem.parameters, problem.model.blank(), problem.target, problem.options};
    try {
      execution_.run([&] {
        run_apart(execution_.ranks, [&] {
          state_ = MapState(problem.parameters.size());
          solver_ = std::make_unique<MapSolver>(std::move(problem), execution_.ranks);
        });
      });
      outline_.reset();
    } catch (const Cancelled&) {
      if (!outline_) throw;
      solver_.reset();
    }
  }

  void watch_pace(Index states) {
    execution_.progress = [this, states, report = execution_.progress, start = Clock::now(),
                           watch = SlowRunWatch()](double done) mutable {
      if (report) report(done);
      const std::chrono::duration<double> taken = Clock::now() - start;
      if (const auto forecast = watch.update(taken.count(), done)) {
        options_->on_slow_run(*forecast + ": " +
                              (solver_ ? solver_->explain_effort(state_.summary.method)
                                       : explain_decomposition(states)));
      }
    };
  }

  void start_from(const SubspaceData& start) {
    if (start.fingerprint != matrix_fingerprint_)
      throw InputError(start.place, "this subspace belongs to a model with other matrices");
    if (start.basis.empty()) return;
    solver_->start_from(Eigen::Map<const Eigen::MatrixXd>(start.basis.data(), start.rows,
                                                          std::ssize(start.basis) / start.rows),
                        start.place);
  }

  SubspaceData subspace() {
    const Eigen::MatrixXd basis = solver_->subspace();
    return {matrix_fingerprint_, basis.rows(), {basis.data(), basis.data() + basis.size()}, ""};
  }

  void begin_checkpoints() {
    const Communicator& ranks = execution_.ranks;
    std::error_code ignored;
    const bool exists =
        ranks.max(std::filesystem::exists(options_->checkpoint, ignored) ? 1 : 0) > 0;
    SubspaceData stored;
    ranks.together([&] {
      if (ranks.rank() == 0) check_writable(options_->checkpoint);
      if (exists) stored = read_checkpoint(options_->checkpoint, study_fingerprint_, state_);
    });
    // The method may have changed since; the points hold all the same.
    if (!stored.basis.empty() && stored.rows == solver_->subspace_rows()) start_from(stored);
    last_saved_ = Clock::now();
    execution_.milestone = [this](const MapState& /*map*/) {
      const double waited = std::chrono::duration<double>(Clock::now() - last_saved_).count();
      if (execution_.ranks.max(waited) >= options_->checkpoint_seconds) save_checkpoint();
    };
  }

  void save_checkpoint() {
    if (options_->checkpoint.empty()) return;
    const SubspaceData space = subspace();
    execution_.ranks.together([&] {
      if (execution_.ranks.rank() == 0)
        write_checkpoint(options_->checkpoint, study_fingerprint_, state_, space);
    });
    last_saved_ = Clock::now();
  }

  void fail_unfinished_points(const Problem& problem, bool has_search_space) {
    const bool verify = problem.options.verify;
    for (Index point = 0; point < std::ssize(state_.points); ++point) {
      PointResult& result = state_.points[point];
      if (!state_.has(point, kAnswered)) result = {};
      if (!verify) result.status = std::max(result.status, Status::converged);
    }
    summarize(problem.parameters, state_);
    const bool unchecked = verify && has_search_space && state_.summary.converged > 0;
    state_.summary.warnings.push_back(fmt::format(
        "the run was cancelled, and its unfinished points are marked failed{}",
        unchecked ? "; the converged ones have not been checked for missed branches" : ""));
  }

  const MapOptions* options_;
  Execution execution_;
  std::unique_ptr<MapSolver> solver_;
  /// The problem without its matrices, until there is a solver.
  std::optional<Problem> outline_;
  MapState state_;
  FormulaReading formulas_;
  std::shared_ptr<const Plane> plane_;
  std::uint64_t matrix_fingerprint_ = 0;
  std::uint64_t study_fingerprint_ = 0;
  Clock::time_point last_saved_;
};

}  // namespace
}  // namespace detail

Description check(const Study& study) {
  detail::claim_blas_buffer();
  detail::CompiledStudy compiled = detail::read_study(detail::Access::document(study));
  detail::ParameterSet& parameters = compiled.problem.parameters;
  Description description{
      compiled.problem.model.size, parameters.size(), {}, {}, {}, compiled.notes};
  description.inputs = std::move(compiled.inputs);
  for (const int parameter : parameters.varying())
    description.varying.push_back(parameters.names()[parameter]);
  for (const auto& variable : parameters.design())
    description.design.push_back(parameters.names()[variable.parameter]);
  parameters.hold_design();
  const detail::MapSolver solver(std::move(compiled.problem), {});
  description.method = name_of(solver.method());
  description.plan = solver.describe_plan();
  if (!solver.why_undefined().empty()) description.notes.push_back(solver.why_undefined());
  return description;
}

Map map(const Study& study, const MapOptions& options) {
  return detail::MapRun(study, options).run();
}

std::vector<CharacteristicRoot> roots(const Study& study, double right_of) {
  return roots(study, right_of, detail::kInfinity);
}

std::vector<CharacteristicRoot> roots(const Study& study, double right_of, double below_imag) {
  detail::claim_blas_buffer();
  const detail::Problem problem = detail::read_with_design_held(study, {}).problem;
  if (const detail::Index points = problem.parameters.size(); points > 1) {
    const detail::Node& root = detail::Access::document(study).root;
    const detail::Node* parameters = root.find("parameters");
    (parameters != nullptr ? *parameters : root)
        .fail(fmt::format("roots are listed at one point, and this study has {}; set each "
                          "parameter that varies to one value, as in {}",
                          points, problem.parameters.describe(0)));
  }
  return detail::all_roots(problem, 0, right_of, below_imag);
}

}  // namespace rightmost
