#include "solvers/methods/shared_space_method.hpp"

#include <fmt/core.h>

#include "rightmost/error.hpp"
#include "solvers/dense/low_rank.hpp"
#include "solvers/linear/preconditioners.hpp"
#include "solvers/methods/follow.hpp"
#include "solvers/methods/pra_variants.hpp"
#include "solvers/roots/null_vectors.hpp"

namespace rightmost::detail {
namespace {

/// While it lives, a model of moderate size is factored even if the study names a preconditioner.
/// PRA does with rough solves, but a solve at one point needs accurate ones.
class FactoredChecks {
 public:
  explicit FactoredChecks(SparseProblem& sparse) : sparse_(&sparse), named_(sparse.systems) {
    // Up to this size even a model in three dimensions is factored in seconds.
    constexpr int kLargestFactoredForChecks = 20'000;
    const Problem& problem = sparse.problem;
    const auto preconditioner = problem.options.linear.preconditioner;
    if ((preconditioner == LinearOptions::Preconditioner::ilu ||
         preconditioner == LinearOptions::Preconditioner::multigrid) &&
        problem.model.size <= kLargestFactoredForChecks &&
        !problem.options.distributes_rows(problem.model.size) && !problem.model.own_rows)
      sparse.systems = sparse_systems(problem.model, sparse.family.layout, {});
  }
  ~FactoredChecks() { sparse_->systems.swap(named_); }
  FactoredChecks(const FactoredChecks&) = delete;
  FactoredChecks& operator=(const FactoredChecks&) = delete;

 private:
  SparseProblem* sparse_;
  SystemFactory named_;
};

}  // namespace

SharedSpaceMethod::SharedSpaceMethod(const Problem& problem, const Plan& plan,
                                     const PreparedModel* roots, const Communicator& row_ranks)
    : sparse_(problem, row_ranks),
      plan_(plan),
      spot_check_(sparse_, problem.model.size <= kLargestCountable ? roots : nullptr) {
  const Method method = plan.proposer;
  if (method == Method::pra) {
    loop_ = make_plain_pra(sparse_);
  } else if (method == Method::delay_pra) {
    loop_ = make_delay_pra(sparse_);
  } else if (method == Method::shift_invert_pra && problem.model.kind == ModelKind::matrix) {
    loop_ = make_shift_invert_pra(sparse_);
  } else if (method == Method::shift_invert_pra) {
    const GeneratorPlan mesh =
        plan_generator(problem, roots != nullptr && roots->is_dense() ? roots : nullptr);
    loop_ = make_generator_pra(problem, generator_.emplace(problem.model, mesh.degree, row_ranks),
                               mesh, sparse_.work);
  }
}

void SharedSpaceMethod::solve(const Execution& execution, MapState& map) {
  const Problem& problem = sparse_.problem;
  sparse_.work = {};
  if (!loop_) {
    solve_sparse_points(sparse_, execution, map);
  } else if (prefers_following(execution, map)) {
    map.summary.method = name_of(Method::follow);
    follow_modes(problem, execution, map);
  } else {
    try {
      loop_->run(problem.parameters, execution, map);
    } catch (const SingularMatrix& error) {
      throw InputError(problem.model.place,
                       fmt::format("the model is ill-posed: {}", error.what()));
    }
    const FactoredChecks factored(sparse_);
    if (plan_.has_spot_checks) guard(execution, map);
    if (plan_.falls_back && plan_.has_spot_checks) solve_failures(execution, map);
  }
  if (sparse_.work.replaced > 0) {
    map.summary.warnings.push_back(fmt::format(
        "the preconditioner did not converge for {} of {} shifted matrices, which were factored "
        "instead",
        sparse_.work.replaced, sparse_.work.factorizations));
  }
  if (sparse_.work.unconverged > 0) {
    map.summary.warnings.push_back(fmt::format(
        "{} linear solves did not converge; try preconditioner: auto, or more iterations",
        sparse_.work.unconverged));
  }
  map.summary.linear_iterations = sparse_.work.iterations;
  map.summary.factorizations = sparse_.work.factorizations;
  map.summary.nodes = generator_ ? generator_->mesh().size() - 1 : 0;
}

bool SharedSpaceMethod::prefers_following(const Execution& execution, const MapState& map) {
  // For following_work(): some seconds.
  constexpr double kCheapFollowing = 3e6;
  const Problem& problem = sparse_.problem;
  if (!plan_.falls_back || plan_.proof == Plan::Proof::certificate || !can_follow(problem))
    return false;
  const SpotCheck::Outlook outlook = spot_check_.look_ahead(execution, map);
  // Between two modes a third may lead, which no residual shows. A design keeps the space, which
  // makes its later maps cheap.
  return outlook == SpotCheck::Outlook::unsettled ||
         (outlook == SpotCheck::Outlook::several_modes && problem.parameters.design().empty() &&
          following_work(problem) <= kCheapFollowing);
}

void SharedSpaceMethod::guard(const Execution& execution, MapState& map) {
  if (spot_check_.run(loop(), execution, map)) return;
  map.summary.warnings.emplace_back(
      "a spot check disagrees with the shared space, which has missed a branch or met "
      "ill-conditioned eigenvalues; its answers are discarded");
  for (PointResult& point : map.points) {
    if (point.status == Status::converged) point.status = Status::failed;
  }
}

void SharedSpaceMethod::solve_failures(const Execution& execution, MapState& map) {
  std::vector<Index> failed;
  for (Index point = 0; point < std::ssize(map.points); ++point) {
    if (map.points[point].status != Status::failed) continue;
    failed.push_back(point);
    map.set(point, kAnswered, false);
  }
  if (failed.empty()) return;
  // Scattered points are too far apart to follow a mode between them.
  const bool follows = can_follow(sparse_.problem) && 2 * failed.size() > map.points.size();
  map.summary.warnings.push_back(fmt::format("{} points that {} left open were solved {}",
                                             failed.size(), map.summary.method,
                                             follows ? "by follow" : "one by one"));
  if (follows) {
    follow_modes(sparse_.problem, execution, map);
  } else {
    solve_sparse_points(sparse_, execution, map);
  }
  for (const Index point : failed)
    map.set(point, kRepaired, map.points[point].status != Status::failed);
}

void SharedSpaceMethod::take_in_repairs(const MapState& map) {
  // Each costs a factorization, and the next map grows the space from them.
  constexpr std::size_t kMostTaken = 4;
  const Problem& problem = sparse_.problem;
  std::vector<Index> repaired;
  for (Index point = 0; point < std::ssize(map.points); ++point) {
    if (map.has(point, kRepaired) && is_finite(map.value(point))) repaired.push_back(point);
  }
  if (loop() == nullptr || repaired.empty()) return;
  MultiVector missing(sparse_.family.layout, 0);
  for (std::size_t i = 0; i < repaired.size(); i += 1 + repaired.size() / kMostTaken) {
    const ComplexVector vector =
        sparse_null_vectors(problem.model, problem.parameters.values_at(repaired[i]),
                            map.value(repaired[i]))
            .right;
    if (vector.allFinite())
      missing =
          missing.joined(MultiVector::from_host(sparse_.family.layout, real_and_imaginary(vector)));
  }
  MapState none;
  loop()->enlarge(missing, none);
}

Matrix SharedSpaceMethod::subspace() const { return loop_->reduced_basis().to_host(); }

void SharedSpaceMethod::start_from(const Matrix& basis, const std::string& place) {
  const Layout& layout = loop_->space().family().layout;
  if (basis.rows() != layout.rows()) {
    throw InputError(
        place,
        fmt::format("the subspace has vectors of length {}, but the method works with length {}{}",
                    basis.rows(), layout.rows(),
                    generator_ ? "; solver.nodes must be the same" : ""));
  }
  MapState none;
  loop_->enlarge(MultiVector::from_host(layout, basis), none);
}

}  // namespace rightmost::detail
