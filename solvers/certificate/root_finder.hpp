#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "solvers/certificate/exclusion.hpp"
#include "solvers/certificate/subsystem_solver.hpp"

namespace rightmost::detail {

/// What holds for all points of a study, and where to start.
struct WholeCounts {
  /// For each subsystem.
  std::vector<std::optional<CellCount>> cells;
  std::vector<std::vector<Complex>> guesses;
};

/// Finds and certifies the rightmost root of a whole model. Each call starts from the roots of the
/// last, so an object serves one thread and is fastest on neighbouring points.
class RootFinder {
 public:
  explicit RootFinder(const PreparedModel& model);

  /// Throws IllPosed, also where an excluded value is no root.
  Abscissa rightmost(std::span<const double> parameters, std::optional<Complex> guess = {});

  /// Tries one count for all the points, for each subsystem.
  WholeCounts count_whole(const ParameterSet& parameters);

  struct Sweep {
    const ParameterSet& parameters;
    /// Each next to the one before where possible.
    std::span<const Index> points;
    const WholeCounts& whole;
    /// Another method's answer at a point, if there is one.
    std::function<std::optional<Complex>(Index)> guess;
    /// Gets each point once, in any order, with null where it is ill-posed.
    std::function<void(Index, const Abscissa*)> deliver;
  };
  /// Like rightmost() at each point, but with one count for each cell into which the points split.
  void sweep(const Sweep& sweep);

 private:
  class CellSweep;

  /// Roots of further subsystems left of this are of no interest.
  [[nodiscard]] double floor_under(const Abscissa& abscissa) const;
  /// A floor from the block that leads if its delays are left out, or else from the one that did so
  /// at the last call. A stiff block is dear to solve, and cheap to show left of another.
  double first_floor(std::span<const double> parameters, bool rank_blocks);
  /// Leaves the discs at excluded roots in `discs`.
  void add_subsystem(std::size_t index, SubsystemSolver::Task task, Abscissa& abscissa,
                     std::vector<ExcludedDisc>& discs);
  /// Throws IllPosed.
  void finish(std::span<const ExcludedDisc> discs, Abscissa& abscissa);

  const PreparedModel* model_;
  std::deque<SubsystemSolver> solvers_;
  std::vector<Excluded> excluded_;
  std::size_t last_winner_ = 0;
  std::size_t likely_block_ = 0;
};

}  // namespace rightmost::detail
