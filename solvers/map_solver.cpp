#include "solvers/map_solver.hpp"

#include <fmt/core.h>

#include <array>
#include <utility>

#include "models/balancing.hpp"
#include "models/undefined_points.hpp"
#include "rightmost/error.hpp"
#include "solvers/certificate/verdict.hpp"
#include "solvers/methods/effort.hpp"
#include "solvers/methods/follow.hpp"
#include "solvers/methods/pointwise.hpp"
#include "solvers/methods/shared_space_method.hpp"
#include "solvers/methods/track.hpp"
#include "solvers/statistics.hpp"
#include "solvers/trilinos_lock.hpp"

namespace rightmost::detail {
namespace {

double seconds_since(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// Returns the reason, if any point is set aside.
std::string set_undefined_aside(Problem& problem) {
  problem.parameters.set_aside({});
  UndefinedPoints undefined = find_undefined_points(problem.model, problem.parameters);
  problem.parameters.set_aside(std::move(undefined.flags));
  return undefined.reason;
}

Problem bound(Problem problem, std::vector<double>& state_logs, std::string& why_undefined) {
  why_undefined = set_undefined_aside(problem);
  problem.model = bind_fixed(problem.model, problem.parameters);
  if (problem.model.size > 8 && problem.model.kind != ModelKind::quasipolynomial) {
    state_logs =
        balancing_logs(problem.model, problem.parameters.values_at(problem.parameters.centre()));
    problem.model = balanced(std::move(problem.model), state_logs);
  }
  return problem;
}

std::unique_ptr<PreparedModel> prepare_roots(const Problem& problem) {
  const Target::Kind target = problem.target.kind;
  if (problem.model.own_rows || target == Target::Kind::dominant ||
      target == Target::Kind::nearest ||
      (problem.model.kind == ModelKind::matrix && problem.model.size > kLargestReduced))
    return nullptr;
  const bool needs_proof = problem.options.method == Method::track || problem.leaves_out_roots();
  return std::make_unique<PreparedModel>(problem, needs_proof ? Purpose::proof : Purpose::map);
}

void explain_failures(const Problem& problem, const PreparedModel* roots, MapState& map) {
  for (Index point = 0; point < std::ssize(map.points) && roots != nullptr; ++point) {
    if (!map.has(point, kIllPosed) || problem.parameters.is_set_aside(point)) continue;
    map.summary.warnings.push_back(why_unanswered(*roots, problem.parameters.values_at(point),
                                                  problem.parameters.describe(point)));
    break;
  }
  for (Index point = 0; point < std::ssize(map.points); ++point) {
    if (map.points[point].status != Status::failed || map.has(point, kIllPosed) ||
        problem.parameters.is_set_aside(point))
      continue;
    map.summary.warnings.push_back(fmt::format(
        "{}, first at {}",
        map.has(point, kCounted)
            ? "the roots could not be counted or told apart"
            : "the method did not converge, or the eigenvalue is too ill-conditioned to trust",
        problem.parameters.describe(point)));
    break;
  }
}

}  // namespace

MapSolver::MapSolver(Problem problem, const Communicator& ranks,
                     std::chrono::steady_clock::time_point start)
    : roots_(prepare_roots(problem)),
      problem_(bound(std::move(problem), state_logs_, why_undefined_)),
      ranks_(ranks),
      plan_(make_plan(problem_, roots_.get())),
      preparing_seconds_(seconds_since(start)) {}

std::vector<std::string> MapSolver::describe_plan() const { return describe(plan_, roots_.get()); }

std::string MapSolver::explain_effort(std::string_view method) const {
  // About what a point takes on the modes.
  constexpr double kSecondsPerPoint = 1e-3;
  const bool decomposes =
      roots_ && !roots_->is_dense() && roots_->has_role(Reduction::Role::proposes);
  return decomposes && method == name_of(Method::track) &&
                 seconds_to_decompose(roots_->largest_subsystem(), false) >
                     kSecondsPerPoint * static_cast<double>(problem_.parameters.size())
             ? explain_decomposition(roots_->largest_subsystem())
             : detail::explain_effort(problem_, method);
}

MapSolver::~MapSolver() {
  if (sparse_) destroy_under_trilinos_lock(std::move(sparse_));
}

const PreparedModel* MapSolver::roots() const {
  return roots_ && roots_->is_countable() &&
                 (problem_.model.kind != ModelKind::matrix || method() == Method::track)
             ? roots_.get()
             : nullptr;
}

Communicator MapSolver::row_ranks() const {
  const Model& model = problem_.model;
  return model.own_rows || problem_.options.distributes_rows(model.size) ? ranks_ : Communicator();
}

SharedSpaceMethod& MapSolver::sparse() {
  if (!sparse_)
    sparse_ = std::make_unique<SharedSpaceMethod>(problem_, plan_, roots(), row_ranks());
  return *sparse_;
}

void MapSolver::set_design(std::span<const double> design) {
  problem_.parameters.set_design(design);
  why_undefined_ = set_undefined_aside(problem_);
}

void MapSolver::answer_points(const Execution& execution, MapState& map) {
  if (method() == Method::pointwise && is_dense_at_a_point(problem_, roots())) {
    return solve_dense_points(problem_, roots(), execution, map);
  }
  if (method() == Method::follow) return follow_modes(problem_, execution, map);
  const auto lock = lock_trilinos();
  sparse().solve(execution, map);
}

void MapSolver::solve_untracked(const Execution& execution, MapState& map) {
  Index failed = 0;
  for (Index point = 0; point < std::ssize(map.points); ++point) {
    if (map.points[point].status != Status::failed || problem_.parameters.is_set_aside(point))
      continue;
    map.marks[point] = 0;
    ++failed;
  }
  if (failed == 0) return;
  map.summary.warnings.push_back(
      fmt::format("{} points that {} left open were solved one by one", failed, name_of(method())));
  {
    const auto lock = lock_trilinos();
    sparse().solve_one_by_one(execution, map);
  }
  track(problem_, *roots_, execution, map);
}

void MapSolver::solve(const Execution& execution, MapState& map) {
  const auto start = std::chrono::steady_clock::now();
  const SerialBlas serial;
  const bool verify = problem_.options.verify;
  map.summary.method = name_of(method());
  if (method() != Method::track) answer_points(execution, map);
  if (plan_.proof == Plan::Proof::certificate ||
      (plan_.proof == Plan::Proof::certificate_if_affordable &&
       is_proof_affordable(problem_, *roots_, execution, map))) {
    track(problem_, *roots_, execution, map);
    if (plan_.falls_back && !plan_.has_spot_checks) solve_untracked(execution, map);
    if (has_search_space() &&
        (problem_.options.wants_subspace || !problem_.parameters.design().empty())) {
      const auto lock = lock_trilinos();
      sparse().take_in_repairs(map);
    }
  } else if (plan_.proof == Plan::Proof::certificate_if_affordable) {
    map.summary.warnings.emplace_back(
        "a proof at every point would take too long; for one, use fewer points, or method: track");
  }
  if (!verify) {
    for (PointResult& point : map.points) point.status = std::max(point.status, Status::converged);
  }
  if (!why_undefined_.empty()) map.summary.warnings.push_back(why_undefined_);
  explain_failures(problem_, roots_.get(), map);
  summarize(problem_.parameters, map);
  map.summary.seconds = seconds_since(start) + std::exchange(preparing_seconds_, 0);
}

Index MapSolver::subspace_rows() {
  if (!has_search_space()) return 0;
  const auto lock = lock_trilinos();
  return sparse().subspace_rows();
}

Matrix MapSolver::subspace() {
  if (!has_search_space() || !sparse_) return {};
  const auto lock = lock_trilinos();
  return sparse().subspace();
}

void MapSolver::start_from(const Matrix& basis, const std::string& place) {
  if (!has_search_space()) {
    throw InputError(place,
                     fmt::format("the method {} has no subspace to start from", name_of(method())));
  }
  const auto lock = lock_trilinos();
  sparse().start_from(basis, place);
}

void summarize(const ParameterSet& parameters, MapState& map) {
  Summary& summary = map.summary;
  summary.points = std::ssize(map.points);
  summary.verified = summary.converged = summary.failed = summary.repaired = 0;
  const std::array verdicts{&summary.stable, &summary.unstable, &summary.marginal,
                            &summary.undecided};
  for (std::int64_t* count : verdicts) *count = 0;
  for (Index point = 0; point < summary.points; ++point) {
    if (parameters.is_set_aside(point)) {
      map.points[point] = {};
      map.bounds[point] = {};
      map.set(point, kRepaired, false);
    }
    const Status status = map.points[point].status;
    ++(status == Status::verified
           ? summary.verified
           : (status == Status::converged ? summary.converged : summary.failed));
    if (map.has(point, kRepaired)) ++summary.repaired;
    ++*verdicts[static_cast<std::size_t>(verdict_of(status, map.bounds[point]))];
  }
  summary.statistics = statistics_of(map.points, parameters);
}

}  // namespace rightmost::detail
