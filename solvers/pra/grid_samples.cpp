#include "solvers/pra/grid_samples.hpp"

#include <algorithm>
#include <utility>

namespace rightmost::detail {

void GridSamples::solve_reduced_problems(const Execution& execution) {
  // Each path starts and ends with a dense solve, so there are few, and none is short.
  constexpr Index kPaths = 4;
  constexpr Index kShortestPath = 16;
  const Index count = std::ssize(points_);
  const Index length = std::clamp(count / kPaths, kShortestPath, kLongestPath);
  for_each_chunk(execution, count, length, [&](Index first, Index last) {
    RitzPairs wanted =
        projection_.wanted_pairs(std::span(points_).subspan(first, last - first), nullptr);
    for (Index i = first; i < last; ++i) {
      Sample& sample = all()[i];
      RitzPair& pair = wanted[i - first];
      sample.converged = pair.residual <= projection_.settings.tolerance;
      sample.unconverged.assign(sample.converged ? 0 : 1, 0);
      if (pair.vector.size() == 0) {
        pair.vector.setZero(projection_.space.dimension());
        pair.weights.setZero(projection_.space.family().count());
      }
      sample.pairs = {std::move(pair)};
    }
  });
}

}  // namespace rightmost::detail
