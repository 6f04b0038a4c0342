// RootFinder on many points: it counts once for a cell of them, and splits a cell where that fails.

#include <algorithm>
#include <numeric>

#include "solvers/cancellation.hpp"
#include "solvers/certificate/batched_runs.hpp"
#include "solvers/certificate/root_finder.hpp"

namespace rightmost::detail {
namespace {

/// With the tries that fail, a cell costs about as much as counts at this many points.
constexpr Index kFewestInCell = 12;
/// Halving a cell in more directions than this takes more points than any map has.
constexpr std::size_t kMostSplitDirections = 8;

}  // namespace

WholeCounts RootFinder::count_whole(const ParameterSet& parameters) {
  WholeCounts whole{std::vector<std::optional<CellCount>>(solvers_.size()),
                    std::vector<std::vector<Complex>>(solvers_.size())};
  if (parameters.size() < kFewestInCell || model_->has_role(Reduction::Role::confirms_dearly))
    return whole;
  const std::vector<double> centre = parameters.values_at(parameters.centre());
  try {
    rightmost(centre);
  } catch (const IllPosed&) {
    return whole;
  }
  const ParameterBox box = box_of(parameters);
  for (std::size_t index = 0; index < solvers_.size(); ++index) {
    whole.guesses[index] = solvers_[index].guesses();
    // The others have cheaper cells once they know how far right the winner is.
    if (index != last_winner_) continue;
    whole.cells[index] = CellCounter(model_->subsystems()[index])
                             .count(box, whole.guesses[index], -kInfinity, parameters.size());
  }
  return whole;
}

/// One subsystem after another at all points of a sweep. A slot is the number of a point in it.
class RootFinder::CellSweep {
 public:
  CellSweep(RootFinder& finder, const Sweep& sweep)
      : finder_(&finder),
        sweep_(&sweep),
        swept_(sweep.parameters.varying()),
        slots_(sweep.points.size()),
        answers_(finder.solvers_.size() > 1 ? sweep.points.size() : 0) {
    for (const Index point : sweep.points) {
      sweep.parameters.values_at(point, values_);
      for (const int parameter : swept_) coordinates_.push_back(values_[parameter]);
    }
  }

  void run() {
    const std::size_t count = finder_->solvers_.size();
    if (finder_->model_->has_blocks()) find_floors();
    const auto& cells = sweep_->whole.cells;
    const auto counted =
        std::ranges::find_if(cells, [](const auto& cell) { return cell.has_value(); });
    const auto first =
        counted == cells.end() ? 0 : static_cast<std::size_t>(counted - cells.begin());
    for (std::size_t turn = 0; turn < count; ++turn) {
      index_ = (first + turn) % count;
      is_last_ = turn + 1 == count;
      solver().guesses() = sweep_->whole.guesses[index_];
      std::iota(slots_.begin(), slots_.end(), 0);
      if (const auto& cell = cells[index_]) {
        solve(slots_, &*cell);
      } else {
        CellCounter counter(finder_->model_->subsystems()[index_]);
        split(slots_, counter);
      }
    }
  }

 private:
  struct Answer {
    Abscissa abscissa;
    std::vector<ExcludedDisc> discs;
    bool ill_posed = false;
    double first_floor = -kInfinity;
  };

  SubsystemSolver& solver() { return finder_->solvers_[index_]; }
  [[nodiscard]] double coordinate(Index slot, std::size_t direction) const {
    return coordinates_[slot * swept_.size() + direction];
  }

  [[nodiscard]] double floor_at(const Answer& answer) const {
    return std::max(answer.first_floor, finder_->floor_under(answer.abscissa));
  }

  void move_to(Index slot) {
    for (std::size_t direction = 0; direction < swept_.size(); ++direction)
      values_[swept_[direction]] = coordinate(slot, direction);
  }

  void find_floors() {
    // Ranking all blocks costs as much as some points, and more points lie closer together.
    constexpr Index kMostRankings = 32;
    const Index stride = 1 + std::ssize(answers_) / kMostRankings;
    for (Index slot = 0; slot < std::ssize(answers_); ++slot) {
      poll_cancellation();
      move_to(slot);
      try {
        answers_[slot].first_floor = finder_->first_floor(values_, slot % stride == 0);
      } catch (const IllPosed&) {
        answers_[slot].ill_posed = true;
      }
    }
  }

  void split(std::span<Index> slots, CellCounter& counter) {
    if (std::ssize(slots) < kFewestInCell) return solve(slots, nullptr);
    if (solver().guesses().empty()) {
      solve(slots.first(1), nullptr);
      slots = slots.subspan(1);
    }
    ParameterBox box;
    box_at(values_, box);
    std::vector<int> wide;
    for (std::size_t direction = 0; direction < swept_.size(); ++direction) {
      const auto along = [&](Index slot) { return coordinate(slot, direction); };
      const auto [least, most] = std::ranges::minmax(slots, {}, along);
      box[swept_[direction]] = hull(as_written(along(least)), as_written(along(most)));
      if (along(least) < along(most)) wide.push_back(swept_[direction]);
    }
    double floor = answers_.empty() ? -kInfinity : kInfinity;
    for (const Index slot : slots.first(answers_.empty() ? 0 : slots.size()))
      floor = std::min(floor, floor_at(answers_[slot]));

    if (const auto cell = counter.count(box, solver().guesses(), floor, std::ssize(slots)))
      return solve(slots, &*cell);
    if (wide.empty() || wide.size() > kMostSplitDirections || std::ssize(slots) < 2 * kFewestInCell)
      return solve(slots, nullptr);
    const int parameter = counter.parameter_to_split(box, wide);
    const auto direction =
        static_cast<std::size_t>(std::ranges::find(swept_, parameter) - swept_.begin());
    // The half with the first point goes first, since the last point was next to that.
    const double middle = box[parameter].ball().mid;
    const bool first_is_low = coordinate(slots[0], direction) <= middle;
    const auto second = std::stable_partition(slots.begin(), slots.end(), [&](Index slot) {
      return (coordinate(slot, direction) <= middle) == first_is_low;
    });
    if (second == slots.end()) return solve(slots, nullptr);
    split({slots.begin(), second}, counter);
    split({second, slots.end()}, counter);
  }

  void solve(std::span<const Index> slots, const CellCount* cell) {
    const PreparedModel& model = *finder_->model_;
    const bool is_empty = cell != nullptr && cell->line.roots == 0 &&
                          model.subsystems()[index_].is_block() && model.excluded().empty() &&
                          model.added_roots().empty();
    solver().enter(cell);
    BatchedRuns runs(solver(), std::ssize(slots), [&](Index i) {
      move_to(slots[i]);
      return std::span<const double>(values_);
    });
    for (Index i = 0; i < std::ssize(slots); ++i) {
      const Index slot = slots[i];
      const Index point = sweep_->points[slot];
      const std::span<const Disc> batched = runs.discs_at(i);
      move_to(slot);
      Answer only;
      Answer& answer = answers_.empty() ? only : answers_[slot];
      poll_cancellation();
      try {
        if (is_empty && cell->line.real <= floor_at(answer)) {
          answer.abscissa.chain.join({cell->line.real}, -kInfinity);
        } else if (!answer.ill_posed) {
          finder_->add_subsystem(index_,
                                 {values_, {}, sweep_->guess(point), answer.first_floor, batched},
                                 answer.abscissa, answer.discs);
        }
        if (is_last_ && !answer.ill_posed) finder_->finish(answer.discs, answer.abscissa);
      } catch (const IllPosed&) {
        answer.ill_posed = true;
      }
      if (is_last_) sweep_->deliver(point, answer.ill_posed ? nullptr : &answer.abscissa);
    }
    solver().enter(nullptr);
  }

  RootFinder* finder_;
  const Sweep* sweep_;
  std::vector<int> swept_;
  /// For each slot, the values of the swept parameters.
  std::vector<double> coordinates_;
  std::vector<double> values_;
  std::vector<Index> slots_;
  /// Empty if there is one subsystem.
  std::vector<Answer> answers_;
  std::size_t index_ = 0;
  bool is_last_ = false;
};

void RootFinder::sweep(const Sweep& sweep) { CellSweep(*this, sweep).run(); }

}  // namespace rightmost::detail
