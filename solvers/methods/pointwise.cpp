#include "solvers/methods/pointwise.hpp"

#include <algorithm>

#include "models/balancing.hpp"
#include "solvers/dense/low_rank.hpp"
#include "solvers/linear/preconditioners.hpp"
#include "solvers/methods/dense_points.hpp"
#include "solvers/methods/follow.hpp"
#include "solvers/methods/pra_variants.hpp"
#include "solvers/pencil/sparse_pencil.hpp"
#include "solvers/pointwise/extreme_eigenvalue.hpp"
#include "solvers/roots/null_vectors.hpp"

namespace rightmost::detail {
namespace {

std::vector<double> term_values(const Model& model, std::span<const double> values) {
  TermValues terms;
  terms.evaluate(model, values);
  terms.coefficients.insert(terms.coefficients.end(), terms.delays.begin(), terms.delays.end());
  return terms.coefficients;
}

bool are_close(const std::vector<double>& first, const std::vector<double>& second) {
  return std::equal(first.begin(), first.end(), second.begin(), second.end(),
                    [](double a, double b) {
                      return std::abs(a - b) <= 0.5 * std::max(std::abs(a), std::abs(b));
                    });
}

/// Up to the size of LAPACK, a survey takes over whatever the options say of linear solvers.
bool is_surveyable(const Problem& problem) {
  return can_follow(problem) ||
         (problem.model.kind == ModelKind::matrix &&
          problem.target.kind != Target::Kind::dominant && !problem.model.own_rows &&
          problem.model.size <= kLargestWholeSpectrum);
}

}  // namespace

Eigenpair dense_eigenpair(const SparseProblem& sparse, std::span<const double> values,
                          Complex value) {
  ComplexMatrix characteristic;
  system_at(sparse.problem.model, values).evaluate(value, characteristic);
  const Matrix parts = real_and_imaginary(null_vectors(characteristic).right);
  return {value, 0, 0, MultiVector::from_host(sparse.family.layout, parts)};
}

bool is_descriptor(const Problem& problem) {
  return problem.model.kind == ModelKind::matrix &&
         has_singular_mass(problem.model,
                           problem.parameters.values_at(problem.parameters.centre()));
}

PointSolver::PointSolver(SparseProblem& sparse, double tolerance, bool remember)
    : sparse_(&sparse),
      tolerance_(tolerance),
      remember_(remember),
      is_descriptor_(is_descriptor(sparse.problem)) {}

bool PointSolver::is_settled(const PointSpectrum& spectrum) const {
  return spectrum.complete && !spectrum.leading.empty() &&
         spectrum.leading[0].residual <= tolerance_;
}

PointSpectrum PointSolver::solve(Index point, std::optional<Complex> estimate,
                                 const MultiVector& warm) {
  const Problem& problem = sparse_->problem;
  const bool can_survey = is_surveyable(problem);
  if (can_survey && is_descriptor_) return solve_by_survey(point);
  PointSpectrum spectrum = glance(point, estimate, warm);
  if (is_settled(spectrum) || problem.model.kind != ModelKind::matrix) return spectrum;
  if (can_survey) return solve_by_survey(point);
  const bool fits = problem.model.size <= kLargestWholeSpectrum && !problem.model.own_rows;
  return fits ? solve_densely(problem.parameters.values_at(point)) : spectrum;
}

PointSpectrum PointSolver::glance(Index point, std::optional<Complex> estimate,
                                  const MultiVector& warm) {
  const Problem& problem = sparse_->problem;
  const bool matrix = problem.model.kind == ModelKind::matrix;
  if (matrix && is_dense_at_a_point(problem, nullptr))
    return solve_densely(problem.parameters.values_at(point));
  try {
    return matrix ? solve_matrix(point, estimate, warm) : solve_delay_system(point);
  } catch (const SingularMatrix&) {
    return {{}, false};
  }
}

PointSpectrum PointSolver::solve_by_survey(Index point) {
  const Problem& problem = sparse_->problem;
  if (!survey_) survey_.emplace(problem.model, problem.target, problem.options.tolerance);
  const std::vector<double> values = problem.parameters.values_at(point);
  const SpectrumEdge edge = survey_->edge(values);
  if (edge.values.empty()) return {{}, false};
  const ComplexVector vector = eigenvector_at({problem.model, values}, edge.values[0]);
  const Matrix parts =
      vector.size() > 0 ? real_and_imaginary(vector) : Matrix::Zero(problem.model.size, 1);
  return {
      {{edge.values[0], 0, edge.residual, MultiVector::from_host(sparse_->family.layout, parts)}},
      edge.settled};
}

PointSpectrum PointSolver::solve_matrix(Index point, std::optional<Complex> estimate,
                                        const MultiVector& warm) {
  const Problem& problem = sparse_->problem;
  const std::vector<double> values = problem.parameters.values_at(point);
  const std::vector<double> logs = balancing_logs(problem.model, values);
  const Crowd crowd = is_surveyable(problem) ? Crowd::leave : Crowd::cover;
  if (logs.empty()) return extreme_eigenvalue(*sparse_, values, tolerance_, estimate, warm, crowd);

  const Layout& layout = sparse_->family.layout;
  const Problem local{problem.parameters.only(point), balanced(problem.model, logs), problem.target,
                      problem.options};
  SparseProblem scaled(local, layout.communicator());
  PointSpectrum spectrum = extreme_eigenvalue(scaled, values, tolerance_, estimate, {}, crowd);
  sparse_->work.iterations += scaled.work.iterations;
  sparse_->work.factorizations += scaled.work.factorizations;
  sparse_->work.replaced += scaled.work.replaced;
  sparse_->work.unconverged += scaled.work.unconverged;
  SparseMatrix scales = SparseMatrix::identity(problem.model.size, layout.own_rows());
  const double largest = *std::max_element(logs.begin(), logs.end());
  for (auto& entry : scales.entries) entry.value = std::exp(logs[entry.row] - largest);
  const OperatorPtr unscale = make_sparse_operator(scales, layout);
  for (Eigenpair& pair : spectrum.leading) {
    pair.vectors = unscale->apply(pair.vectors);
    pair.vectors.update(0, pair.vectors, 1 / pair.vectors.norms().norm());
  }
  return spectrum;
}

PointSpectrum PointSolver::solve_densely(std::span<const double> values) {
  const PointResult result = dense_eigenvalue(sparse_->problem, values);
  if (result.status == Status::failed) return {};
  Eigenpair pair = dense_eigenpair(*sparse_, values, {result.real, result.imag});
  pair.residual = result.residual;
  return {{pair}};
}

PointSpectrum PointSolver::solve_delay_system(Index point) {
  const ParameterSet single = sparse_->problem.parameters.only(point);
  const std::vector<double> values = single.values_at(0);
  const std::vector<double> terms = term_values(sparse_->problem.model, values);
  if (!remember_ || memory_.size() > 16) memory_.clear();
  Memory& memory = memory_[point];
  if (!memory.loop || !are_close(memory.start, terms)) {
    memory = {make_single_point_delay_pra(*sparse_, values, tolerance_), terms};
  }

  MapState state(1);
  const Execution execution{1, sparse_->family.layout.communicator(), nullptr, nullptr};
  memory.loop->run(single, execution, state);
  if (state.points[0].status == Status::failed) return {};
  return {{memory.loop->eigenpair(values, state.value(0))}};
}

bool is_dense_at_a_point(const Problem& problem, const PreparedModel* roots) {
  if (problem.model.kind == ModelKind::matrix) return problem.model.size <= kLargestDense;
  return roots != nullptr && roots->is_dense() &&
         (!roots->has_blocks() || problem.model.size <= kLargestCountable) &&
         (problem.model.size <= kLargestCollocated || !problem.model.has_identity_mass());
}

void solve_dense_points(const Problem& problem, const PreparedModel* roots,
                        const Execution& execution, MapState& map) {
  // QZ can take an infinite eigenvalue for a large one, which only the certificate would notice.
  const bool certified = problem.model.size <= kLargestCheapCount && problem.options.verify &&
                         problem.target.kind != Target::Kind::nearest;
  std::optional<Survey> survey;
  if (!certified && is_surveyable(problem) && is_descriptor(problem))
    survey.emplace(problem.model, problem.target, problem.options.tolerance);
  const auto answer = [&](std::span<const double> values) {
    if (roots != nullptr) return collocated_root(problem, *roots, values);
    return survey ? survey->edge(values).result() : dense_eigenvalue(problem, values);
  };
  solve_points(execution, map.lacking(kAnswered, problem.parameters), 64, map,
               [&](std::span<const Index> chunk, Pace& pace) {
                 for (const Index point : chunk) {
                   if (!pace.keep_going()) return;
                   try {
                     map.points[point] = answer(problem.parameters.values_at(point));
                   } catch (const IllPosed&) {
                     map.set(point, kIllPosed);
                   }
                   map.set(point, kAnswered);
                 }
               });
}

void solve_sparse_points(SparseProblem& sparse, const Execution& execution, MapState& map) {
  const double tolerance = sparse.problem.options.tolerance;
  PointSolver solver(sparse, tolerance, false);
  // Ranks that share the rows must all be at the same point. Trilinos serves one thread.
  const bool shared_rows = sparse.family.layout.communicator().size() > 1;
  Execution sequential = shared_rows ? execution.alone() : execution;
  sequential.threads = 1;
  solve_points(sequential, map.lacking(kAnswered, sparse.problem.parameters), 8, map,
               [&](std::span<const Index> chunk, Pace& pace) {
                 std::optional<Complex> estimate;
                 MultiVector warm;
                 for (const Index point : chunk) {
                   if (shared_rows) execution.check_in(0);
                   if (!pace.keep_going()) return;
                   const PointSpectrum spectrum = solver.solve(point, estimate, warm);
                   map.points[point] = {};
                   map.set(point, kAnswered);
                   if (spectrum.leading.empty()) continue;
                   const Eigenpair& best = spectrum.leading[0];
                   const bool converged = spectrum.complete && best.residual <= tolerance;
                   map.points[point] = {best.value.real(), best.value.imag(), best.residual,
                                        converged ? Status::converged : Status::failed};
                   estimate = best.value;
                   warm = spectrum.leading.size() > 1
                              ? best.vectors.joined(spectrum.leading[1].vectors)
                              : best.vectors;
                 }
                 if (shared_rows && execution.milestone) execution.milestone(map);
               });
}

}  // namespace rightmost::detail
