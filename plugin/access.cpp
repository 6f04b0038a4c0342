#include "plugin/access.hpp"

#include <fmt/core.h>

#include <chrono>
#include <cmath>
#include <utility>

#include "rightmost/rightmost.hpp"
#include "solvers/blas_memory.hpp"
#include "solvers/certificate/verdict.hpp"

namespace rightmost {

const char* version() { return RIGHTMOST_VERSION; }

namespace detail {

Verdict MapData::verdict(Index point) const {
  return shows_stability ? verdict_of(state.points[point].status, state.bounds[point])
                         : Verdict::undecided;
}

Label MapData::label(Index point) const {
  const Verdict found = verdict(point);
  if (found == Verdict::stable) return Label::stable;
  if (found == Verdict::unstable) return Label::unstable;
  if (found == Verdict::marginal) return Label::marginal;
  return shows_stability && std::isfinite(state.bounds[point].upper) ? Label::undecided
                                                                     : Label::unproven;
}

Subspace Access::make_subspace(SubspaceData data) {
  Subspace subspace;
  subspace.data_ = std::make_shared<const SubspaceData>(std::move(data));
  return subspace;
}

Map Access::make_map(const Problem& problem, const FormulaReading& formulas, MapState state,
                     std::optional<Subspace> subspace, std::shared_ptr<const Plane> plane) {
  ParameterSet parameters = problem.parameters;
  parameters.set_aside({});
  std::vector<std::string> names;
  for (const int parameter : parameters.varying()) names.push_back(parameters.names()[parameter]);
  const bool shows_stability = problem.target.kind == Target::Kind::rightmost;
  if (Summary& summary = state.summary; !shows_stability) {
    summary.stable = summary.unstable = summary.marginal = 0;
    summary.undecided = summary.points;
  }
  std::vector<std::string> unknowns;
  unknowns.reserve(formulas.equilibrium.size());
  for (const RestValue& rest : formulas.equilibrium) unknowns.push_back(rest.name);
  Map map;
  map.data_ = std::make_shared<const MapData>(
      MapData{std::move(parameters), std::move(names), shows_stability, std::move(state),
              std::move(subspace), formulas, std::move(unknowns), std::move(plane)});
  return map;
}

void check_point(const ParameterSet& parameters, std::int64_t point) {
  if (point >= 0 && point < parameters.size()) return;
  throw InputError("", fmt::format("there is no point {}; the study has {}, counted from 0", point,
                                   parameters.size()));
}

Execution make_execution(const RunOptions& options) {
  using Clock = std::chrono::steady_clock;
  constexpr int kMostThreads = 4096;
  if (options.threads < 0 || options.threads > kMostThreads)
    throw InputError("", "the number of threads must be from 0 to 4096");
  Execution execution;
  execution.threads = options.threads;
  if (options.communicator) execution.ranks = Communicator(*options.communicator);
  execution.ranks.together(claim_blas_buffer);
  if (options.progress) {
    execution.progress = [report = options.progress,
                          due = Clock::time_point()](double done) mutable {
      if (Clock::now() < due) return;
      if (!report(done)) throw Cancelled();
      due = Clock::now() + std::chrono::milliseconds(20);
    };
  }
  return execution;
}

}  // namespace detail
}  // namespace rightmost
