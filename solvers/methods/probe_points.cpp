#include "solvers/methods/probe_points.hpp"

#include <algorithm>
#include <set>

#include "solvers/pra/grid_levels.hpp"

namespace rightmost::detail {
namespace {

constexpr Index kCheapToCheck = 5'000;
constexpr Index kLargestSearched = 20'000;

std::vector<Index> corners_of(const ParameterSet& parameters) {
  constexpr std::size_t kMostCorners = 256;
  std::vector<Index> corners{0};
  for (const auto& axis : parameters.axes()) {
    std::set<Index> ends;
    for (const auto& column : axis.columns) {
      ends.insert(std::min_element(column.begin(), column.end()) - column.begin());
      ends.insert(std::max_element(column.begin(), column.end()) - column.begin());
    }
    std::vector<Index> extended;
    for (std::size_t i = 0; i < corners.size(); ++i) {
      std::size_t turn = 0;
      for (const Index end : ends) {
        const bool taken = corners.size() < kMostCorners || turn++ == i % ends.size();
        if (taken) extended.push_back(corners[i] * axis.size() + end);
      }
    }
    corners = std::move(extended);
  }
  return corners;
}

/// The points where an expression is more extreme than at any corner.
std::set<Index> inner_extremes(const Problem& problem, const std::vector<Index>& corners) {
  const ParameterSet& parameters = problem.parameters;
  std::set<Expression> expressions;
  for (const Term& term : problem.model.terms) {
    for (const Expression* expression : {&term.coefficient, &term.delay}) {
      if (!expression->constant() && expression->op() != Expression::Op::parameter)
        expressions.insert(*expression);
    }
  }
  if (expressions.empty()) return {};
  const std::vector<GridLevel> levels = grid_levels(parameters, true);
  const auto finest = std::find_if(levels.rbegin(), levels.rend(), [](const GridLevel& level) {
    return level.size() <= kLargestSearched;
  });
  if (finest == levels.rend()) return {};
  std::vector<Index> points = corners;
  const std::vector<Index> searched = finest->points(parameters, false);
  points.insert(points.end(), searched.begin(), searched.end());

  std::set<Index> extremes;
  std::vector<double> values;
  std::vector<double> samples(points.size());
  for (const Expression& expression : expressions) {
    for (std::size_t i = 0; i < points.size(); ++i) {
      parameters.values_at(points[i], values);
      samples[i] = expression(values);
    }
    for (const auto found : {std::min_element(samples.begin(), samples.end()),
                             std::max_element(samples.begin(), samples.end())}) {
      if (found - samples.begin() >= std::ssize(corners))
        extremes.insert(points[found - samples.begin()]);
    }
  }
  return extremes;
}

}  // namespace

std::vector<Index> probe_points(const Problem& problem, Index most) {
  const ParameterSet& parameters = problem.parameters;
  std::vector<Index> chosen;
  // Takes the candidate furthest from those chosen, again and again.
  const auto take = [&](std::vector<Index> candidates, Index up_to) {
    const auto distance = [&](Index point) {
      double least = kInfinity;
      for (const Index other : chosen)
        least = std::min(least, grid_distance(parameters, point, other));
      return least;
    };
    while (!candidates.empty() && std::ssize(chosen) < up_to) {
      const auto furthest =
          std::max_element(candidates.begin(), candidates.end(),
                           [&](Index a, Index b) { return distance(a) < distance(b); });
      if (distance(*furthest) == 0) return;
      chosen.push_back(*furthest);
      candidates.erase(furthest);
    }
  };

  const std::vector<Index> corners = corners_of(parameters);
  const std::set<Index> inner = inner_extremes(problem, corners);
  take(corners, std::min<Index>(most, 2));
  take({inner.begin(), inner.end()}, (most + 3) / 2);
  take(corners, most);
  take({inner.begin(), inner.end()}, most);
  if (problem.model.size < kCheapToCheck) take({parameters.centre()}, most);
  if (problem.options.spot_checks) {
    std::vector<Index> spread;
    const Index count = std::min(parameters.size(), 4 * most);
    for (Index i = 0; i < count; ++i)
      spread.push_back(parameters.walk(i * parameters.size() / count));
    take(spread, std::min<Index>(most, *problem.options.spot_checks));
  }
  chosen.resize(std::min(std::ssize(chosen), most));
  return chosen;
}

}  // namespace rightmost::detail
