#pragma once

#include <array>
#include <map>
#include <vector>

#include "solvers/pra/compression.hpp"
#include "solvers/pra/corrector.hpp"
#include "solvers/pra/sweep.hpp"

namespace rightmost::detail {

/// The points at which the space is being grown, and their Ritz pairs from iteration to iteration.
class ActiveSet {
 public:
  /// With `whole_grid`, as in the paper, each point has one pair and none drops out.
  ActiveSet(std::vector<Index> points, bool whole_grid);

  /// Takes first pairs from a subspace with the basis V `coordinates`, where they cost less.
  void start_from(const Projection& smaller, const Matrix& coordinates, const Execution& execution);
  /// Solves the projected problems and decides which pairs need more work.
  void update(const Projection& projection, const Execution& execution);
  [[nodiscard]] bool is_done() const;
  /// Gives the corrector a chance to help the point that has stagnated longest, and gives up on
  /// points that have had enough.
  void help_stragglers(Corrector& corrector, const Projection& projection);
  /// Directions that would show whether one of the converged points has a better eigenvalue nearby.
  /// The next update surveys that point. There are none once all points have had their turn.
  MultiVector look_beyond(Corrector& corrector, const Projection& projection);

  /// The pairs that need work, by the corrector's groups.
  [[nodiscard]] std::map<Index, RitzBlock> blocks(const Corrector& corrector,
                                                  const Projection& projection) const;
  /// The vectors of the wanted pairs, and of the other candidates.
  [[nodiscard]] ComplexMatrix wanted_vectors(Index dimension) const;
  [[nodiscard]] ComplexMatrix rival_vectors(Index dimension, Index rivals) const;
  /// Follows the space to the basis V `kept`.
  void restrict_to(const Matrix& kept);

  [[nodiscard]] Iteration progress() const;
  /// Answers all points, as failed where they have not converged.
  void write(MapState& map) const;

 private:
  struct Point {
    Index point = 0;
    /// The wanted pair first.
    RitzPairs pairs;
    /// The pairs whose residuals the space should gain.
    std::vector<std::size_t> unfinished;
    bool converged = false;
    bool abandoned = false;
    Complex looked_beyond = kInfinity;
    bool survey_due = false;
    /// The error of the first unfinished pair, in the last iterations.
    std::array<double, 3> errors{kInfinity, kInfinity, kInfinity};
    double best_error = kInfinity;
    int iterations_without_progress = 0;
    int iterations_on_shadows = 0;
    int times_helped = 0;

    [[nodiscard]] bool needs_work() const { return !abandoned && !unfinished.empty(); }
  };

  static void assess(Point& point, RitzPairs pairs, const Projection& projection);

  std::vector<Index> indices_;
  std::vector<Point> points_;
  bool whole_grid_;
};

/// At most `count` of the pending points: those with large residuals, and far from each other.
std::vector<Index> choose_active(std::span<const Index> pending, Index count,
                                 const ParameterSet& parameters, const MapState& map);

}  // namespace rightmost::detail
