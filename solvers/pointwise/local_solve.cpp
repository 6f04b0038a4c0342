#include "solvers/pointwise/local_solve.hpp"

#include <algorithm>
#include <utility>

#include "rightmost/error.hpp"
#include "solvers/dense/low_rank.hpp"
#include "solvers/linear/preconditioners.hpp"
#include "solvers/pra/projected_problem.hpp"
#include "solvers/pra/search_space.hpp"

namespace rightmost::detail {
namespace {

/// The most eigenpairs of one run that are worth their vectors.
constexpr Index kMostExtracted = 4;

double by_modulus(Complex value) { return std::abs(value); }

}  // namespace

LocalSolver::LocalSolver(SparseProblem& sparse, std::span<const double> values, double tolerance,
                         double nudge, MultiVector warm)
    : sparse_(&sparse),
      values_(values),
      tolerance_(tolerance),
      nudge_(nudge),
      warm_(std::move(warm)) {
  const AffineFamily& family = sparse.family;
  Vector weights = Vector::Zero(family.count());
  for (Index i = 0; i < family.count(); ++i) {
    if (family.members[i].derivative) weights[i] = -family.members[i].coefficient(values);
  }
  mass_ = family.combination(weights);
}

MultiVector LocalSolver::start_vector() const {
  MultiVector start = MultiVector::random(sparse_->family.layout, 1, 17);
  if (warm_.columns() == 0) return start;
  // The random part is what lets a branch in that the neighbour did not have.
  start.update(0, start, 0.01 / start.norms()[0]);
  start.add_product(1, warm_, Vector::Ones(warm_.columns()));
  return start;
}

KrylovSchurResult LocalSolver::iterate(const OperatorPtr& op, const MultiVector& start,
                                       std::function<double(Complex)> merit, Effort effort) const {
  return krylov_schur({op, start, std::move(merit), effort.wanted, effort.basis_size,
                       effort.max_restarts, std::max(0.1 * tolerance_, 1e-14)});
}

OperatorPtr LocalSolver::inverted(const ShiftedInverse& inverse) const {
  const double accuracy = std::max(0.01 * tolerance_, 1e-12);
  return make_operator([&inverse, accuracy, mass = mass_](const MultiVector& x) {
    const MultiVector b =
        inverse.shift().imag() == 0
            ? mass->apply(x)
            : pack_complex(mass->apply(real_part(x)), mass->apply(imaginary_part(x)));
    return inverse.is_exact() ? inverse.apply_packed(b) : inverse.solve_packed(b, accuracy);
  });
}

std::vector<Eigenpair> LocalSolver::extract(const MultiVector& basis) const {
  SearchSpace space(sparse_->family);
  if (space.append(basis, basis.columns()) == 0) return {};
  const auto problem =
      pencil_projections({sparse_->problem.target, space.dimension(), {}}, tolerance_)(space);
  RitzPairs pairs = problem->solve(values_, {});
  measure_residuals(space, tolerance_, pairs);
  std::vector<Eigenpair> found;
  for (const RitzPair& pair : pairs) {
    if (pair.residual > std::max(1e3 * tolerance_, 1e-6) || std::ssize(found) == kMostExtracted)
      continue;
    found.push_back(
        {pair.value, pair.error, pair.residual, space.combine(real_and_imaginary(pair.vector))});
  }
  return found;
}

LocalSolver::Outcome LocalSolver::best(double shift, const std::function<double(Complex)>& merit,
                                       Effort effort) {
  const ShiftedInverse inverse = sparse_->invert(values_, shift, nudge_);
  const auto eigenvalue = [&](Complex inverted_value) {
    return inverse.shift() + 1.0 / inverted_value;
  };
  const OperatorPtr op = inverted(inverse);
  // Each product with the operator damps the stiff modes, and removes the infinite ones.
  const KrylovSchurResult run = iterate(
      op, op->apply(start_vector()), [&](Complex value) { return merit(eigenvalue(value)); },
      effort);
  Outcome outcome{inverse.shift(), {}, extract(op->apply(run.basis))};
  for (const auto& [value, residual] : run.ritz_values) {
    if (value.imag() <= 0)
      outcome.ritz.push_back({eigenvalue(value), residual / std::abs(value), residual, {}});
  }
  return outcome;
}

LocalSolver::Outcome LocalSolver::nearest(Complex shift, Effort effort) {
  const ShiftedInverse inverse = sparse_->invert(values_, shift, nudge_);
  const OperatorPtr op = inverted(inverse);
  const bool packed = shift.imag() != 0;
  MultiVector start = start_vector();
  // In real arithmetic every eigenvalue of the complex operator comes with its conjugate.
  if (packed) {
    start = pack_complex(start, {start.layout(), 1});
    effort.wanted *= 2;
  }
  const KrylovSchurResult run = iterate(op, op->apply(start), by_modulus, effort);
  const MultiVector basis = op->apply(run.basis);
  Outcome outcome{inverse.shift(),
                  {},
                  extract(packed ? real_part(basis).joined(imaginary_part(basis)) : basis)};
  if (!run.ritz_values.empty() && run.ritz_values[0].residual < 0.1)
    outcome.clearance = 1 / std::abs(run.ritz_values[0].value);
  for (Index i = 0; i < std::min(run.basis.columns(), std::ssize(run.ritz_values)); ++i) {
    if (run.ritz_values[i].residual > tolerance_) break;
    outcome.radius = 1 / std::abs(run.ritz_values[i].value);
  }
  return outcome;
}

LocalSolver::Outcome LocalSolver::dominant(Effort effort) {
  const AffineFamily& family = sparse_->family;
  const OperatorPtr state = family.combination(family.weights(values_, 0).real());
  OperatorPtr op = state;
  if (!family.has_identity_mass()) {
    Model mass = sparse_->problem.model;
    std::erase_if(mass.terms, [](const Term& term) { return !term.derivative; });
    try {
      const ShiftedInverse inverse(sparse_systems(mass, family.layout, {}), family.layout, values_,
                                   -1, 0, {}, sparse_->work);
      op = make_operator(
          [inverse, state](const MultiVector& x) { return inverse.solve(state->apply(x), 1e-12); });
    } catch (const SingularMatrix&) {
      throw InputError(mass.place,
                       "the mass matrix is singular, so the dominant eigenvalue is infinite");
    }
  }
  return {0, {}, extract(iterate(op, start_vector(), by_modulus, effort).basis)};
}

}  // namespace rightmost::detail
