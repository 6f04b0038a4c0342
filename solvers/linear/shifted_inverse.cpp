#include "solvers/linear/shifted_inverse.hpp"

#include <utility>

#include "solvers/cancellation.hpp"
#include "solvers/dense/lapack.hpp"
#include "solvers/linear/exact_inverse.hpp"
#include "solvers/linear/polling_operator.hpp"
#include "solvers/linear/preconditioners.hpp"

namespace rightmost::detail {
namespace {

using Preconditioner = LinearOptions::Preconditioner;

/// Up to here a direct factorization of a two-dimensional problem is the faster way.
constexpr Index kLargestFactored = 200'000;

bool solves_a_trial(const LinearSystem& system, const Layout& layout,
                    const PassedSettings& settings) {
  const LinearSolution trial =
      solve_with_belos(system, MultiVector::random(layout, 1, 7), 1e-4, settings);
  return trial.converged && trial.x.norms().allFinite();
}

/// A preconditioner that gains less than a digit in ten iterations is slower than a factorization.
const PassedSettings kShortTrial{{{"Maximum Iterations", 40}}, ""};

LinearSystem precondition(const SparseMatrix& matrix, const Layout& layout,
                          const LinearOptions& options,
                          const std::shared_ptr<ExactInverses>& exact) {
  const PassedSettings& settings = options.preconditioner_settings;
  poll_cancellation(layout.communicator());
  const OperatorPtr op = polling(make_sparse_operator(matrix, layout));
  poll_cancellation(layout.communicator());
  const bool automatic = options.preconditioner == Preconditioner::automatic;
  const bool large = layout.rows() >= kLargestFactored * layout.rows_per_state();
  if (automatic && !large && settings.values.empty()) return {op, exact->of(matrix, layout), true};
  if (options.preconditioner == Preconditioner::klu2 || (automatic && !large))
    return {op, make_direct_inverse(matrix, layout, settings), true};

  LinearSystem system{op, nullptr};
  // Who names a preconditioner for a large model may have no memory for its factors.
  if (automatic || (!large && options.belos_settings.values.empty()))
    system.make_exact = [matrix, layout, exact] { return exact->of(matrix, layout); };
  try {
    system.preconditioner = options.preconditioner == Preconditioner::ilu
                                ? make_incomplete_inverse(matrix, layout, settings)
                                : make_multigrid_inverse(matrix, layout, settings);
  } catch (const SingularMatrix&) {
    if (!automatic) throw;
    return {op, exact->of(matrix, layout), true};
  }
  return system;
}

/// With b the right-hand side, the history of a state is `from_past` b + `from_present` x(0).
struct HistorySolution {
  Matrix from_past;
  Vector from_present;
};

HistorySolution solve_history(const ChebyshevMesh& mesh, double shift) {
  const Index past = mesh.size() - 1;
  HistorySolution history{Matrix::Zero(past + 1, past + 1), Vector::Ones(past + 1)};
  if (past == 0) return history;
  const Matrix differentiation = mesh.differentiation();
  Matrix block = differentiation.bottomRightCorner(past, past);
  block.diagonal().array() -= shift;
  DenseLu<double> lu(std::move(block));
  history.from_present.tail(past) = lu.solve(-differentiation.col(0).tail(past));
  history.from_past.bottomRightCorner(past, past) = lu.invert();
  return history;
}

LinearSystem generator_system(const Generator& generator, std::span<const double> values,
                              double shift, const LinearOptions& options,
                              const std::shared_ptr<ExactInverses>& exact) {
  const Model& model = generator.model();
  const Layout states = generator.family().layout.with_rows_per_state(1);
  const HistorySolution history = solve_history(generator.mesh(), shift);
  SparseMatrix characteristic{model.size, {}};
  std::vector<std::pair<OperatorPtr, OperatorPtr>> feedback;
  for (const Term& term : model.terms) {
    const Vector delayed = term.coefficient(values) * (term.derivative ? shift : 1) *
                           generator.mesh().interpolation(term.delay(values));
    characteristic.add(delayed.dot(history.from_present), term.matrix);
    if (term.delay.is_zero()) continue;
    feedback.emplace_back(make_sparse_operator(term.matrix, states),
                          make_blockwise_operator(delayed.transpose()));
  }
  characteristic.compress();
  const LinearSystem small = precondition(characteristic, states, options, exact);

  const auto around =
      [feedback, present_of = make_blockwise_operator(Matrix::Identity(1, generator.mesh().size())),
       from_past = make_blockwise_operator(history.from_past),
       from_present = make_blockwise_operator(history.from_present)](const OperatorPtr& inverse) {
        return make_operator([=](const MultiVector& b) {
          MultiVector x = from_past->apply(b);
          MultiVector present = present_of->apply(b);
          for (const auto& [matrix, delayed] : feedback) {
            present.update(-1, matrix->apply(delayed->apply(x)), 1);
          }
          x.update(1, from_present->apply(inverse->apply(present)), 1);
          return x;
        });
      };
  LinearSystem system{
      polling(generator.family().combination(generator.family().weights(values, shift).real())),
      around(small.preconditioner), small.exact};
  if (small.make_exact)
    system.make_exact = [around, make = small.make_exact] { return around(make()); };
  return system;
}

}  // namespace

SystemFactory sparse_systems(const Model& model, const Layout& layout,
                             const LinearOptions& options) {
  return [&model, layout, options, exact = std::make_shared<ExactInverses>()](
             std::span<const double> values, Complex shift) {
    return precondition(characteristic_matrix(model, values, shift),
                        layout.with_rows_per_state(shift.imag() == 0 ? 1 : 2), options, exact);
  };
}

SystemFactory generator_systems(const Generator& generator, const LinearOptions& options) {
  return [&generator, options, exact = std::make_shared<ExactInverses>()](
             std::span<const double> values, Complex shift) {
    return generator_system(generator, values, shift.real(), options, exact);
  };
}

ShiftedInverse::ShiftedInverse(const SystemFactory& factory, const Layout& layout,
                               std::span<const double> values, Complex shift, double nudge,
                               PassedSettings belos_settings, LinearWork& work)
    : shift_(shift), belos_settings_(std::move(belos_settings)), work_(&work) {
  constexpr int kAttempts = 8;
  const Layout packed = shift.imag() == 0 ? layout : layout.with_rows_per_state(2);
  for (int attempt = 0; attempt < kAttempts; ++attempt, shift_ += nudge, nudge *= 10) {
    poll_cancellation(layout.communicator());
    try {
      ++work.factorizations;
      system_ = std::make_shared<LinearSystem>(factory(values, shift_));
      if (system_->make_exact && !solves_a_trial(*system_, packed, kShortTrial)) make_exact();
      // Rounding can hide a zero pivot, but then the solution does not solve the system.
      if (!system_->exact || solves_a_trial(*system_, packed, {})) return;
    } catch (const SingularMatrix&) {
      // The next shift is further away.
    }
  }
  throw SingularMatrix("the characteristic matrix is singular at every shift");
}

void ShiftedInverse::make_exact() const {
  *system_ = {system_->matrix, std::exchange(system_->make_exact, nullptr)(), true};
  ++work_->replaced;
}

MultiVector ShiftedInverse::solve_packed(const MultiVector& b, double tolerance) const {
  LinearSolution solution = solve_with_belos(*system_, b, tolerance, belos_settings_);
  work_->iterations += solution.iterations;
  if (!solution.converged && system_->make_exact) {
    make_exact();
    solution = solve_with_belos(*system_, b, tolerance, belos_settings_);
  }
  if (!solution.converged && !system_->exact) ++work_->unconverged;
  return solution.x;
}

MultiVector ShiftedInverse::solve(const MultiVector& b, double tolerance) const {
  if (shift_.imag() == 0 || b.columns() == 0) return solve_packed(b, tolerance);
  const MultiVector x = solve_packed(pack_complex(b, {b.layout(), b.columns()}), tolerance);
  return real_part(x).joined(imaginary_part(x));
}

MultiVector pack_complex(const MultiVector& real, const MultiVector& imaginary) {
  MultiVector packed = make_blockwise_operator(Vector::Unit(2, 0))->apply(real);
  packed.update(1, make_blockwise_operator(Vector::Unit(2, 1))->apply(imaginary), 1);
  return packed;
}

MultiVector real_part(const MultiVector& packed) {
  return make_blockwise_operator(Vector::Unit(2, 0).transpose())->apply(packed);
}

MultiVector imaginary_part(const MultiVector& packed) {
  return make_blockwise_operator(Vector::Unit(2, 1).transpose())->apply(packed);
}

}  // namespace rightmost::detail
