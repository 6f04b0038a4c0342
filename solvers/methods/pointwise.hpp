#pragma once

#include <map>
#include <memory>
#include <optional>

#include "solvers/certificate/root_finder.hpp"
#include "solvers/pencil/survey.hpp"
#include "solvers/pra/greedy_pra.hpp"
#include "solvers/sparse_problem.hpp"

namespace rightmost::detail {

/// Solves the full problem at single points, sharing nothing with a map's search space.
class PointSolver {
 public:
  /// With `remember`, the work on a large delay system is kept for the next solve at that point.
  PointSolver(SparseProblem& sparse, double tolerance, bool remember);

  PointSpectrum solve(Index point, std::optional<Complex> estimate, const MultiVector& warm);
  /// The same without the survey that takes over a descriptor model, a crowded edge or a failure.
  PointSpectrum glance(Index point, std::optional<Complex> estimate, const MultiVector& warm);
  [[nodiscard]] bool is_settled(const PointSpectrum& spectrum) const;

 private:
  PointSpectrum solve_by_survey(Index point);
  PointSpectrum solve_densely(std::span<const double> values);
  PointSpectrum solve_matrix(Index point, std::optional<Complex> estimate, const MultiVector& warm);
  PointSpectrum solve_delay_system(Index point);

  struct Memory {
    std::unique_ptr<GreedyPra> loop;
    /// The coefficients and delays that the loop was started for.
    std::vector<double> start;
  };

  SparseProblem* sparse_;
  double tolerance_;
  bool remember_;
  bool is_descriptor_;
  std::optional<Survey> survey_;
  std::map<Index, Memory> memory_;
};

/// The eigenvector of a small model for a known eigenvalue.
Eigenpair dense_eigenpair(const SparseProblem& sparse, std::span<const double> values,
                          Complex value);

/// Whether this is a matrix problem whose mass matrix is singular at the centre of the grid.
bool is_descriptor(const Problem& problem);

/// Whether `pointwise` solves this problem with dense matrices.
bool is_dense_at_a_point(const Problem& problem, const PreparedModel* roots);

/// The method `pointwise` on the points without an answer, with dense matrices or sparse ones.
void solve_dense_points(const Problem& problem, const PreparedModel* roots,
                        const Execution& execution, MapState& map);
void solve_sparse_points(SparseProblem& sparse, const Execution& execution, MapState& map);

}  // namespace rightmost::detail
