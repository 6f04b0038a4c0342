#pragma once

#include <memory>
#include <optional>

#include "solvers/pra/active_set.hpp"
#include "solvers/pra/landmarks.hpp"
#include "solvers/pra/search_space.hpp"
#include "solvers/sparse_problem.hpp"

namespace rightmost::detail {

/// The parametric residual Arnoldi method. Its variants differ only in the projected problem and
/// the corrector. The space stays from run to run, so a run on nearby points is cheap.
///
/// The space is grown at a few active points at a time. All other points are judged in the much
/// smaller span of the eigenvectors found there, and the worst of them become active next.
class PraLoop {
 public:
  /// The family must outlive the loop.
  PraLoop(const AffineFamily& family, ProjectionFactory problems,
          std::unique_ptr<Corrector> corrector, const PraSettings& settings);

  /// Answers every point that the map has no answer for.
  void run(const ParameterSet& parameters, const Execution& execution, MapState& map);
  /// Adds eigenvectors from elsewhere, making room if need be. The next run looks at answered
  /// points again.
  void enlarge(const MultiVector& eigenvectors, MapState& map);

  [[nodiscard]] const SearchSpace& space() const { return space_; }
  /// The long vectors that points are judged with.
  [[nodiscard]] MultiVector essence() const { return space_.combine(essence_coordinates()); }
  /// The Ritz pair for a known eigenvalue at a point, with its long vector.
  [[nodiscard]] Eigenpair eigenpair(std::span<const double> values, Complex value) const;

 private:
  struct Run {
    Projection projection;
    const Execution& execution;
    MapState& map;
    Index iterations = 0;
  };
  /// The subspace that points are judged in, and its basis in the coordinates of V.
  struct Essence {
    Matrix coordinates;
    ProjectedFamily family;
  };

  [[nodiscard]] Matrix essence_coordinates() const;
  Projection judging(const Run& run);
  void on_rows(const Execution& execution, const std::function<void()>& action) const;
  void settle(const GridLevel& level, Run& run);
  /// Whether a second look at the points answered in a smaller space changes any of them.
  bool revisit(Run& run);
  void grow(ActiveSet& active, const Compression& compression, Run& run);
  /// Returns whether the space gained anything.
  bool expand(const ActiveSet& active, const Compression& compression, Run& run);
  void restart(ActiveSet& active);

  SearchSpace space_;
  ProjectionFactory problems_;
  std::unique_ptr<Corrector> corrector_;
  PraSettings settings_;
  bool started_ = false;
  Landmarks landmarks_;
  std::optional<Essence> essence_;
};

}  // namespace rightmost::detail
