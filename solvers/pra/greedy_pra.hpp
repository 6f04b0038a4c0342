#pragma once

#include <memory>
#include <optional>

#include "solvers/pra/pra_steps.hpp"
#include "solvers/pra/projection.hpp"
#include "solvers/sparse_problem.hpp"

namespace rightmost::detail {

/// Makes a map with the loops of residual_arnoldi.hpp, by the greedy sampling of reduced basis
/// methods. A loop runs on a few active points. All others are solved in the reduced basis, the
/// span of the eigenvectors found, and those with the largest residuals become active next. With
/// `all_points_active`, the samples are the whole grid, as in the paper.
///
/// The space stays from run to run, so a run on nearby points is cheap.
class GreedyPra {
 public:
  /// The family must outlive this. Without `shift_invert`, the loop is Algorithm 3.
  GreedyPra(const AffineFamily& family, ProjectionFactory problems,
            std::unique_ptr<ShiftInvert> shift_invert, const PraSettings& settings);

  /// Answers every point that the map has no answer for.
  void run(const ParameterSet& parameters, const Execution& execution, MapState& map);
  /// Adds eigenvectors from elsewhere, making room if need be. The next run looks at answered
  /// points again.
  void enlarge(const MultiVector& eigenvectors, MapState& map);

  [[nodiscard]] const SearchSpace& space() const { return space_; }
  [[nodiscard]] MultiVector reduced_basis() const { return space_.combine(reduced_coordinates()); }
  /// The Ritz pair for a known eigenvalue at a point, with its long vector.
  [[nodiscard]] Eigenpair eigenpair(std::span<const double> values, Complex value) const;

 private:
  struct Run : PraRun {
    const ParameterSet& parameters;
  };
  struct ReducedSpace {
    /// Of its basis, in V.
    Matrix coordinates;
    ProjectedFamily family;
  };

  void start(const Run& run);
  void solve_level(const GridLevel& level, Run& run);
  /// Grows the space until the samples have converged, and answers them.
  void iterate_on(Samples& samples, const Compression& compression, Run& run);
  void iterate_on_grid(const GridLevel& level, Run& run);
  void iterate_on_worst(std::span<const Index> open, Run& run);
  /// Whether a second look at the points answered in a smaller space changes any of them.
  bool revisit(Run& run);
  [[nodiscard]] bool uses_trains(const GridLevel& level, const ParameterSet& parameters) const;
  [[nodiscard]] Matrix reduced_coordinates() const;
  Projection on_reduced_basis(const Run& run);

  SearchSpace space_;
  ProjectionFactory problems_;
  std::unique_ptr<ShiftInvert> shift_invert_;
  PraSettings settings_;
  bool started_ = false;
  Snapshots snapshots_;
  std::optional<ReducedSpace> reduced_;
};

}  // namespace rightmost::detail
