#pragma once

#include <memory>
#include <span>

#include "solvers/design/objective.hpp"
#include "solvers/map_solver.hpp"
#include "solvers/roots/null_vectors.hpp"

namespace rightmost::detail {

class SparseSensitivity;
struct Sensitivity;

struct ObjectiveValue {
  /// Infinite if a point failed.
  double value = kInfinity;
  Vector gradient;
  bool smooth = false;
  /// The worst of the points.
  Status status = Status::failed;
};

/// Maps, objectives and eigenvectors of one problem as functions of its design variables.
class DesignEvaluator {
 public:
  /// The model must hold all its rows.
  DesignEvaluator(Problem problem, const Communicator& ranks);
  ~DesignEvaluator();
  DesignEvaluator(const DesignEvaluator&) = delete;
  DesignEvaluator& operator=(const DesignEvaluator&) = delete;

  [[nodiscard]] MapSolver& solver() { return solver_; }

  /// Valid until the next call.
  const MapState& map(std::span<const double> design, const Execution& execution);
  ObjectiveValue evaluate(std::span<const double> design, const Objective& objective,
                          const Execution& execution);
  /// Throws InputError if no eigenvalue sets the answer at that point.
  NullVectors eigenvectors(std::span<const double> design, Index point, const Execution& execution);

 private:
  [[nodiscard]] bool is_small() const;
  SparseSensitivity& sparse();
  /// The sum of weights[i] times the gradient at points[i].
  Sensitivity weighted_gradient(std::span<const Index> points, const Vector& weights,
                                const Execution& execution);
  /// Whether another point of the map is level with the worst, and has another gradient.
  bool is_tied(Index worst, const Vector& gradient, const Execution& execution);

  MapSolver solver_;
  MapState map_;
  std::optional<std::vector<double>> mapped_design_;
  std::unique_ptr<SparseSensitivity> sparse_;
};

}  // namespace rightmost::detail
