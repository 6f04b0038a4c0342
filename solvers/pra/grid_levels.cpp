#include "solvers/pra/grid_levels.hpp"

#include <algorithm>

namespace rightmost::detail {
namespace {

std::vector<Index> spread_positions(const ParameterSet::Axis& axis, Index count) {
  std::vector<Index> positions;
  for (Index i = 0; i < count; ++i) {
    positions.push_back(
        axis.along_path(count == 1 ? 0 : (i * (axis.size() - 1) + (count - 1) / 2) / (count - 1)));
  }
  return positions;
}

}  // namespace

Index GridLevel::size() const {
  Index count = 1;
  for (const auto& axis : positions) count *= std::ssize(axis);
  return count;
}

std::vector<Index> GridLevel::points(const ParameterSet& parameters, bool winding) const {
  std::vector<Index> result(size());
  for (Index step = 0; step < std::ssize(result); ++step) {
    Index rest = step;
    Index stride = 1;
    for (Index axis = std::ssize(positions) - 1; axis >= 0; --axis) {
      const Index length = std::ssize(positions[axis]);
      const Index along = rest % length;
      rest /= length;
      result[step] +=
          stride * positions[axis][winding && rest % 2 == 1 ? length - 1 - along : along];
      stride *= parameters.axes()[axis].size();
    }
  }
  return result;
}

std::vector<GridLevel> grid_levels(const ParameterSet& parameters, bool coarse_to_fine) {
  // All coarse levels together then cost at most half of the finest.
  constexpr Index kCoarsening = 3;
  // The ends of an axis and its middle. Scattered points have no ends, so it takes more of them.
  constexpr Index kFewestOnAxis = 3;
  constexpr Index kFewestScattered = 12;
  std::vector<GridLevel> levels;
  for (Index divisor = 1; levels.empty() || coarse_to_fine; divisor *= kCoarsening) {
    GridLevel level;
    for (const auto& axis : parameters.axes()) {
      const Index least =
          std::min<Index>(axis.size(), axis.path.empty() ? kFewestOnAxis : kFewestScattered);
      level.positions.push_back(
          spread_positions(axis, std::max(least, (axis.size() + divisor - 1) / divisor)));
    }
    if (!levels.empty() && 2 * level.size() > levels.back().size()) break;
    levels.push_back(std::move(level));
  }
  std::reverse(levels.begin(), levels.end());
  return levels;
}

double grid_distance(const ParameterSet& parameters, Index first, Index second) {
  // Two scattered points are taken to be half an axis apart.
  constexpr double kScatteredSquare = 0.25;
  double square = 0;
  for (auto axis = parameters.axes().rbegin(); axis != parameters.axes().rend(); ++axis) {
    const Index steps = first % axis->size() - second % axis->size();
    const double share = static_cast<double>(steps) / static_cast<double>(axis->size());
    square += axis->path.empty() || steps == 0 ? share * share : kScatteredSquare;
    first /= axis->size();
    second /= axis->size();
  }
  return std::sqrt(square);
}

}  // namespace rightmost::detail
