#pragma once

#include <functional>
#include <span>

#include "solvers/pointwise/krylov_schur.hpp"
#include "solvers/sparse_problem.hpp"

namespace rightmost::detail {

/// Runs of Krylov-Schur on a large matrix problem at one point.
class LocalSolver {
 public:
  /// `warm` holds eigenvectors of a nearby point, if any.
  LocalSolver(SparseProblem& sparse, std::span<const double> values, double tolerance, double nudge,
              MultiVector warm);

  struct Effort {
    int wanted;
    int basis_size;
    int max_restarts;
  };

  struct Outcome {
    /// After any nudge.
    Complex shift;
    /// For a real shift or none: the Ritz values, converged or not, with their errors; best first.
    std::vector<Eigenpair> ritz;
    std::vector<Eigenpair> converged;
    /// For nearest(): every eigenvalue this close to the shift is among the converged.
    double radius = 0;
    /// For nearest(): about how far the nearest eigenvalue is, even in a cluster that stays
    /// unresolved.
    double clearance = 0;
  };

  /// The eigenvalues nearest a real or complex shift.
  Outcome nearest(Complex shift, Effort effort);
  /// The best eigenvalues by `merit` that shift-invert at a real shift can reach.
  Outcome best(double shift, const std::function<double(Complex)>& merit, Effort effort);
  /// The eigenvalues of largest modulus.
  Outcome dominant(Effort effort);

 private:
  KrylovSchurResult iterate(const OperatorPtr& op, const MultiVector& start,
                            std::function<double(Complex)> merit, Effort effort) const;
  [[nodiscard]] OperatorPtr inverted(const ShiftedInverse& inverse) const;
  [[nodiscard]] MultiVector start_vector() const;
  /// The eigenpairs that the span of `basis` holds, by Rayleigh-Ritz on the problem itself.
  [[nodiscard]] std::vector<Eigenpair> extract(const MultiVector& basis) const;

  SparseProblem* sparse_;
  std::span<const double> values_;
  double tolerance_;
  double nudge_;
  MultiVector warm_;
  OperatorPtr mass_;
};

}  // namespace rightmost::detail
