#include "solvers/methods/track.hpp"

namespace rightmost::detail {
namespace {

void settle(RootFinder& finder, std::span<const double> values, Index point, bool has_neighbour,
            MapState& map) {
  const PointResult own = map.points[point];
  const Complex guess = map.value(point);
  try {
    const auto answer =
        finder.rightmost(values, is_finite(guess) ? std::optional(guess) : std::nullopt);
    map.points[point] = answer.result();
    const Abscissa& found = answer.abscissa;
    map.set(point, kSimple,
            found.root && found.root->multiplicity == 1 && !found.tied && !found.is_essential());
    const bool overruled =
        map.has(point, kAnswered)
            ? own.status == Status::failed || answer.overrules(own.real)
            : has_neighbour && !answer.abscissa.is_essential() && answer.overrules(answer.followed);
    map.set(point, kRepaired, overruled && answer.abscissa.status != Status::failed);
  } catch (const IllPosed&) {
    map.points[point] = {};
    map.set(point, kIllPosed);
  }
  map.set(point, kAnswered);
  map.set(point, kCounted);
}

}  // namespace

void track(const Problem& problem, const PreparedModel& model, const Execution& execution,
           MapState& map) {
  const Index longest_chunk = model.largest_subsystem() <= 8 ? 512 : 16;
  solve_points(execution, map.lacking(kCounted, problem.parameters), longest_chunk, map,
               [&](std::span<const Index> chunk, Pace& pace) {
                 RootFinder finder(model, problem.options.tolerance);
                 std::vector<double> values;
                 for (const Index point : chunk) {
                   if (!pace.keep_going()) return;
                   problem.parameters.values_at(point, values);
                   settle(finder, values, point, point != chunk.front(), map);
                 }
               });
}

std::string why_ill_posed(const PreparedModel& model, std::span<const double> values) {
  try {
    RootFinder finder(model, SolverOptions().tolerance);
    if (!finder.has_roots(values))
      return "the system has no roots: all its equations are algebraic";
  } catch (const IllPosed& error) {
    return error.what();
  }
  return {};
}

}  // namespace rightmost::detail
