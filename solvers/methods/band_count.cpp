#include "solvers/methods/band_count.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "solvers/methods/probe_points.hpp"

namespace rightmost::detail {
namespace {

constexpr Index kCountedFirst = 6;
/// For the points times the work of a sample: some seconds in all.
constexpr double kCheapMap = 2e5;

double work_of_a_sample(const PreparedModel& model) {
  double work = 0;
  for (const PreparedSubsystem& part : model.subsystems()) {
    const double width = part.band() ? part.band()->width + 1 : part.model().size;
    work += part.model().size * width * width;
  }
  return work;
}

/// What the counts of one rank have met.
struct Findings {
  std::atomic<Index> overruled = 0;
  std::atomic<bool> crowd = false;
};

void count_point(RootFinder& finder, const Problem& problem, Index point, MapState& map,
                 Findings& findings) {
  const PointResult own = map.points[point];
  const bool open = own.status == Status::failed;
  const Abscissa found = finder.rightmost(problem.parameters.values_at(point),
                                          open ? std::nullopt : std::optional(map.value(point)));
  const PointResult result = found.result(problem.options.tolerance);
  const double rounding =
      100 * problem.options.tolerance * (modulus(map.value(point)) + 1e-2 * found.scale) +
      (found.root ? 10 * found.root->uncertainty : 0);
  const double gain = found.value() - own.real;
  if (own.status == Status::verified) return;
  if (result.status == Status::failed && (open || !(gain > rounding))) return;
  map.points[point] = result;
  map.bounds[point] = found.bounds;
  map.set(point, kCounted);
  if (found.crowded) findings.crowd = true;
  if (!open && std::abs(gain) <= rounding) return;
  ++findings.overruled;
  map.set(point, kRepaired, result.status != Status::failed);
}

}  // namespace

void count_on_bands(const Problem& problem, const PreparedModel& model, const Execution& execution,
                    MapState& map) {
  const ParameterSet& parameters = problem.parameters;
  Findings findings;
  const auto count = [&](const std::vector<Index>& points, Index longest_chunk) {
    solve_points(execution, points, longest_chunk, map,
                 [&](std::span<const Index> chunk, Pace& pace) {
                   RootFinder finder(model, Storage::banded);
                   for (const Index point : chunk) {
                     if (!pace.keep_going()) return;
                     try {
                       count_point(finder, problem, point, map, findings);
                     } catch (const IllPosed&) {
                       // Nothing to compare with.
                     }
                   }
                 });
  };

  std::vector<Index> first = probe_points(problem, kCountedFirst);
  std::erase_if(first, [&](Index point) { return parameters.is_set_aside(point); });
  count(first, 1);
  const auto any_has = [&](Mark mark) {
    return std::any_of(first.begin(), first.end(), [&](Index i) { return map.has(i, mark); });
  };
  const bool cheap = static_cast<double>(parameters.size()) * work_of_a_sample(model) <= kCheapMap;
  const bool suspect = execution.ranks.max(findings.crowd || findings.overruled > 0 ? 1 : 0) > 0;
  if (suspect || any_has(kRepaired) || (cheap && any_has(kCounted)))
    count(map.lacking(kCounted, parameters), 8);

  auto overruled = static_cast<double>(findings.overruled);
  execution.ranks.sum({&overruled, 1});
  if (overruled == 0) return;
  map.summary.warnings.push_back(fmt::format("a count of the full system overruled {} at {} points",
                                             map.summary.method, overruled));
}

}  // namespace rightmost::detail
