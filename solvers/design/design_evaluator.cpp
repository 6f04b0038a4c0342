#include "solvers/design/design_evaluator.hpp"

#include <algorithm>
#include <utility>

#include "rightmost/error.hpp"
#include "solvers/design/sparse_sensitivity.hpp"
#include "solvers/methods/dense_points.hpp"
#include "solvers/trilinos_lock.hpp"

namespace rightmost::detail {

DesignEvaluator::DesignEvaluator(Problem problem, const Communicator& ranks)
    : solver_(std::move(problem), ranks) {}

DesignEvaluator::~DesignEvaluator() {
  if (sparse_) destroy_under_trilinos_lock(std::move(sparse_));
}

bool DesignEvaluator::is_small() const {
  const Model& model = solver_.problem().model;
  if (solver_.method() == Method::track) return true;
  if (model.kind == ModelKind::matrix)
    return model.size <= kLargestDense && solver_.method() == Method::pointwise;
  return solver_.roots() != nullptr && solver_.roots()->is_dense() &&
         (solver_.method() != Method::delay_pra ||
          solver_.roots()->largest_subsystem() <= kLargestCheapCount);
}

SparseSensitivity& DesignEvaluator::sparse() {
  if (!sparse_)
    sparse_ = std::make_unique<SparseSensitivity>(solver_.problem(), solver_.row_ranks());
  return *sparse_;
}

const MapState& DesignEvaluator::map(std::span<const double> design, const Execution& execution) {
  const std::vector<double> wanted(design.begin(), design.end());
  if (mapped_design_ == wanted) return map_;
  mapped_design_.reset();
  solver_.set_design(design);
  MapState fresh(solver_.problem().parameters.size());
  // The last roots are starting values. A very small system finds its own sooner, and then its
  // answers do not depend on earlier calls even in their last digit.
  if (solver_.method() == Method::track && solver_.roots()->largest_subsystem() > 8 &&
      !map_.points.empty()) {
    fresh.points = map_.points;
  }
  solver_.solve(execution, fresh);
  map_ = std::move(fresh);
  mapped_design_ = wanted;
  return map_;
}

Sensitivity DesignEvaluator::weighted_gradient(std::span<const Index> points, const Vector& weights,
                                               const Execution& execution) {
  const Problem& problem = solver_.problem();
  const Index count = std::ssize(points);
  const Index variables = std::ssize(problem.parameters.design());
  // The last row counts the points that are not smooth.
  Matrix columns = Matrix::Zero(variables + 1, count);
  const auto store = [&](Index i, const Sensitivity& found) {
    columns.col(i) << found.gradient, found.smooth ? 0 : 1;
  };

  if (is_small()) {
    const Index chunk = chunk_length(count, 256);
    const bool undivided =
        solver_.roots() != nullptr && solver_.roots()->largest_subsystem() == problem.model.size;
    const Communicator& ranks = execution.ranks;
    for_each_chunk(execution, count, chunk, [&](Index first, Index last) {
      if (first / chunk % ranks.size() != ranks.rank()) return;
      std::optional<RootFinder> finder;
      if (solver_.roots() != nullptr) finder.emplace(*solver_.roots());
      for (Index i = first; i < last; ++i) {
        poll_cancellation();
        const std::vector<double> values = problem.parameters.values_at(points[i]);
        const Complex value = map_.value(points[i]);
        if (undivided && map_.has(points[i], kSimple)) {
          store(i, simple_sensitivity(problem, values, value));
          continue;
        }
        store(i, finder ? root_sensitivity(problem, *solver_.roots(), *finder, values, value)
                        : dense_sensitivity(problem, values, value));
      }
    });
    ranks.sum({columns.data(), static_cast<std::size_t>(columns.size())});
  } else {
    const auto lock = lock_trilinos();
    const SerialBlas serial;
    for (Index i = 0; i < count; ++i) {
      execution.check_in(static_cast<double>(i) / static_cast<double>(count));
      run_on_rows(execution.ranks, solver_.row_ranks(), [&] {
        store(i, sparse().at(problem.parameters.values_at(points[i]), map_.value(points[i])));
      });
    }
  }
  return {columns.topRows(variables) * weights, columns.row(variables).isZero(0)};
}

bool DesignEvaluator::is_tied(Index worst, const Vector& gradient, const Execution& execution) {
  // Relative to the root: as close as a search gets to a kink.
  constexpr double kLevel = 1e-7;
  // Relative to the gradient. Neighbours on a fine grid differ by less.
  constexpr double kOtherGradient = 1e-3;
  constexpr Index kMostCompared = 8;
  const PointResult& top = map_.points[worst];
  const double least =
      top.real - kLevel * std::hypot(top.real, std::isfinite(top.imag) ? top.imag : 0);
  std::vector<Index> level;
  for (Index point = 0; point < std::ssize(map_.points); ++point) {
    if (point != worst && map_.points[point].real >= least) level.push_back(point);
  }
  for (Index i = std::ssize(level) - 1; i >= 0; i -= 1 + (std::ssize(level) - 1) / kMostCompared) {
    const Vector other = weighted_gradient({&level[i], 1}, Vector::Ones(1), execution).gradient;
    if ((other - gradient).norm() > kOtherGradient * (other.norm() + gradient.norm())) return true;
  }
  return false;
}

ObjectiveValue DesignEvaluator::evaluate(std::span<const double> design, const Objective& objective,
                                         const Execution& execution) {
  map(design, execution);
  const ParameterSet& parameters = solver_.problem().parameters;
  ObjectiveValue result{kInfinity, Vector::Zero(std::ssize(design)), false, Status::verified};
  for (const PointResult& point : map_.points)
    result.status = std::max(result.status, point.status);
  if (result.status == Status::failed) return result;

  std::vector<Index> points;
  Vector weights = Vector::Ones(1);
  const Statistics& statistics = map_.summary.statistics;
  if (objective.kind == Objective::Kind::mean) {
    result.value = statistics.mean + objective.variance_weight * std::pow(statistics.deviation, 2);
    weights.resize(parameters.size());
    for (Index step = 0; step < parameters.size(); ++step) {
      const double offset =
          map_.points[points.emplace_back(parameters.walk(step))].real - statistics.mean;
      weights[step] =
          (1 + 2 * objective.variance_weight * offset) / static_cast<double>(parameters.size());
    }
  } else {
    result.value = statistics.max;
    const auto is_worst = [&](const PointResult& point) { return point.real == statistics.max; };
    points.push_back(std::find_if(map_.points.begin(), map_.points.end(), is_worst) -
                     map_.points.begin());
  }
  if (design.empty()) {
    result.smooth = true;
    return result;
  }
  const Sensitivity sensitivity = weighted_gradient(points, weights, execution);
  result.gradient = sensitivity.gradient;
  result.smooth = sensitivity.smooth && (objective.kind == Objective::Kind::mean ||
                                         !is_tied(points[0], result.gradient, execution));
  return result;
}

NullVectors DesignEvaluator::eigenvectors(std::span<const double> design, Index point,
                                          const Execution& execution) {
  map(design, execution);
  const Problem& problem = solver_.problem();
  const Complex value = map_.value(point);
  if (map_.points[point].status == Status::failed || !is_finite(value)) {
    throw InputError(problem.parameters.describe(point),
                     "no eigenvalue is known there, so there is no eigenvector");
  }
  const std::vector<double> values = problem.parameters.values_at(point);
  NullVectors vectors;
  if (problem.model.size > kLargestCountable && solver_.method() == Method::track) {
    vectors = sparse_null_vectors(problem.model, values, value);
  } else if (problem.model.size > kLargestCountable) {
    const auto lock = lock_trilinos();
    run_on_rows(execution.ranks, solver_.row_ranks(),
                [&] { vectors = sparse().eigenvectors(values, value); });
  } else {
    ComplexMatrix characteristic;
    system_at(problem.model, values).evaluate(value, characteristic);
    vectors = null_vectors(characteristic);
  }
  if (!solver_.state_logs().empty()) {
    const Eigen::Map<const Eigen::ArrayXd> logs(solver_.state_logs().data(), problem.model.size);
    vectors.right =
        (vectors.right.array() * (logs - logs.maxCoeff()).exp()).matrix().stableNormalized();
    vectors.left =
        (vectors.left.array() * (logs.minCoeff() - logs).exp()).matrix().stableNormalized();
  }
  return vectors;
}

}  // namespace rightmost::detail
