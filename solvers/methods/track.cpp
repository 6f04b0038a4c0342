#include "solvers/methods/track.hpp"

#include <fmt/core.h>

#include "solvers/certificate/root_list.hpp"
#include "solvers/certificate/verdict.hpp"
#include "solvers/methods/probe_points.hpp"
#include "solvers/threads.hpp"

namespace rightmost::detail {
namespace {

/// Writes what the certificate says of a point into the map.
void settle(const Problem& problem, const PreparedModel& model, Index point, const Abscissa* found,
            MapState& map) {
  const double side = problem.target.kind == Target::Kind::leftmost ? -1 : 1;
  const bool answered = map.has(point, kAnswered);
  const PointResult own = map.points[point];
  map.set(point, kAnswered);
  map.set(point, kCounted);
  if (found == nullptr) {
    // A matrix problem may have any index, and then keeps its eigenvalue without bounds.
    if (problem.model.kind == ModelKind::matrix && !problem.leaves_out_roots()) return;
    map.points[point] = {};
    map.set(point, kIllPosed);
    return;
  }

  PointResult result = found->result(problem.options.tolerance);
  const bool overruled = answered
                             ? own.status == Status::failed || found->overrules(side * own.real)
                             : std::isfinite(found->followed) && !found->is_essential() &&
                                   found->overrules(found->followed);
  map.set(point, kRepaired, overruled && result.status != Status::failed);
  map.set(point, kSimple,
          found->root && found->root->multiplicity == 1 && !found->tied && !found->is_essential());
  // A root of the slow modes that has no disc is only near one of the model, and overrules nothing.
  const bool is_ahead = overruled && found->value() > side * own.real &&
                        (found->settled || !model.has_role(Reduction::Role::confirms));
  if (result.status == Status::failed && answered && own.status != Status::failed &&
      !problem.leaves_out_roots() && !is_ahead) {
    result = judge({side * own.real, own.imag}, own.residual, true, found->bounds, found->scale,
                   problem.options.tolerance);
  }
  result.real *= side;
  map.points[point] = result;
  map.bounds[point] = side > 0 ? found->bounds : Bounds{-found->bounds.upper, -found->bounds.lower};
}

}  // namespace

void track(const Problem& problem, const PreparedModel& model, const Execution& execution,
           MapState& map) {
  // A chunk is the largest cell short of the whole, and what a stopped run can lose.
  Index longest_chunk = model.subsystems().size() < 64 ? 4096 : 1024;
  if (!model.is_cheap_to_count())
    longest_chunk = model.has_role(Reduction::Role::confirms_dearly) ? 2 : 64;
  const std::vector<Index> points = map.lacking(kCounted, problem.parameters);
  if (points.empty()) return;
  WholeCounts whole;
  run_apart(execution.ranks, [&] {
    const SerialBlas serial;
    whole = RootFinder(model).count_whole(problem.parameters);
  });
  const double side = problem.target.kind == Target::Kind::leftmost ? -1 : 1;
  const auto guess = [&](Index point) {
    const Complex value(side * map.points[point].real, map.points[point].imag);
    return is_finite(value) ? std::optional(value) : std::nullopt;
  };
  // Each chunk starts with a count of its own, which costs as much as this many points in its cell.
  // A small map still gives eight threads a chunk each.
  constexpr Index kWorthACount = 128;
  constexpr Index kFewestChunks = 8;
  const Index length = std::max(chunk_length(std::ssize(points), longest_chunk),
                                std::min({(std::ssize(points) + kFewestChunks - 1) / kFewestChunks,
                                          kWorthACount, longest_chunk}));
  solve_chunks(execution, points, length, map, [&](std::span<const Index> chunk, Pace& pace) {
    pace.keep_going();
    RootFinder(model).sweep(
        {problem.parameters, chunk, whole, guess,
         [&](Index point, const Abscissa* found) { settle(problem, model, point, found, map); }});
  });
}

bool is_proof_affordable(const Problem& problem, const PreparedModel& model,
                         const Execution& execution, MapState& map) {
  constexpr Index kTrials = 2;
  const double side = problem.target.kind == Target::Kind::leftmost ? -1 : 1;
  bool affordable = true;
  run_apart(execution.ranks, [&] {
    const SerialBlas serial;
    for (const Index point : probe_points(problem, kTrials)) {
      if (!affordable || map.has(point, kCounted)) continue;
      const Complex guess(side * map.points[point].real, map.points[point].imag);
      try {
        const Abscissa found =
            RootFinder(model).rightmost(problem.parameters.values_at(point),
                                        is_finite(guess) ? std::optional(guess) : std::nullopt);
        affordable = found.result(problem.options.tolerance).status == Status::verified ||
                     found.bounds.upper < 0;
        if (affordable) settle(problem, model, point, &found, map);
      } catch (const IllPosed&) {
        affordable = false;
      }
    }
  });
  return affordable;
}

std::string why_ill_posed(const PreparedModel& model, std::span<const double> values) {
  try {
    if (!RootList(model, values).has_roots())
      return "the system has no roots: all its equations are algebraic";
  } catch (const IllPosed& error) {
    return error.what();
  }
  return {};
}

std::string why_unanswered(const PreparedModel& model, std::span<const double> values,
                           const std::string& place) {
  if (const std::string reason = why_ill_posed(model, values); !reason.empty())
    return fmt::format("the model is ill-posed at {}: {}", place, reason);
  std::string reason = "an excluded root could not be told from its neighbours";
  try {
    RootFinder(model).rightmost(values);
  } catch (const IllPosed& error) {
    reason = error.what();
  }
  return fmt::format("there is no answer at {}: {}", place, reason);
}

}  // namespace rightmost::detail
