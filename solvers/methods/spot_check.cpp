#include "solvers/methods/spot_check.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "solvers/methods/probe_points.hpp"

namespace rightmost::detail {
namespace {

/// A check need only tell branches apart, which takes far fewer digits than the map.
constexpr double kCheckTolerance = 1e-6;
constexpr int kMostRounds = 4;

double merit_spread(const Target& target, const MapState& map) {
  double least = kInfinity;
  double most = -kInfinity;
  for (Index point = 0; point < std::ssize(map.points); ++point) {
    if (map.points[point].status == Status::failed) continue;
    least = std::min(least, target.merit(map.value(point)));
    most = std::max(most, target.merit(map.value(point)));
  }
  return std::max(most - least, 0.0);
}

/// Runs the loop again, and marks the points whose answer improves.
void remake(GreedyPra& loop, const Problem& problem, bool from_scratch, const Execution& execution,
            MapState& map) {
  const std::vector<PointResult> before = map.points;
  for (Index point = 0; from_scratch && point < std::ssize(before); ++point)
    map.set(point, kAnswered, false);
  loop.run(problem.parameters, execution, map);
  for (Index point = 0; point < std::ssize(before); ++point) {
    if (before[point].status == Status::failed || map.points[point].status == Status::failed)
      continue;
    const Complex old(before[point].real, before[point].imag);
    const double gain = problem.target.merit(map.value(point)) - problem.target.merit(old);
    const double rounding =
        std::max(kCheckTolerance, 100 * problem.options.tolerance) * modulus(old);
    if (gain > rounding) map.set(point, kRepaired);
    // A restart may have cost the space a branch that it had before.
    if (gain < -rounding) map.points[point] = before[point];
  }
}

/// Other points for each round: a branch that was missed once may have company.
std::vector<Index> further_points(const ParameterSet& parameters, Index count, int round) {
  std::vector<Index> points;
  for (Index i = 0; i < std::min(count, parameters.size()); ++i) {
    const double share =
        std::fmod(0.6180339887498949 * static_cast<double>(round * count + i + 1), 1.0);
    points.push_back(static_cast<Index>(share * static_cast<double>(parameters.size())));
  }
  return points;
}

}  // namespace

SpotCheck::SpotCheck(SparseProblem& sparse, const PreparedModel* roots)
    : sparse_(&sparse),
      roots_(roots),
      solver_(sparse, kCheckTolerance, !sparse.problem.parameters.design().empty()) {}

Index SpotCheck::check_count() const {
  const Index size = sparse_->problem.model.size;
  return sparse_->problem.options.spot_checks.value_or(
      static_cast<int>(std::clamp<Index>(70'000 / size, size < 100'000 ? 4 : 2, 12)));
}

Finding SpotCheck::examine(Index point, const MapState& map, Depth depth) {
  const auto estimate =
      map.points[point].status == Status::failed ? std::nullopt : std::optional(map.value(point));
  if (depth == Depth::glance) {
    // Its shift is far from the value, so it claims no more digits than Krylov-Schur was asked for.
    constexpr double kGlanceError = kCheckTolerance / 10;
    PointSpectrum spectrum = solver_.glance(point, estimate, {});
    for (Eigenpair& pair : spectrum.leading)
      pair.error = std::max(pair.error, kGlanceError * modulus(pair.value));
    return {point, std::move(spectrum), std::nullopt};
  }
  if (roots_ == nullptr) return {point, solver_.solve(point, estimate, {}), std::nullopt};
  const std::vector<double> values = sparse_->problem.parameters.values_at(point);
  try {
    const Abscissa found = RootFinder(*roots_).rightmost(values, estimate);
    const PointResult result = found.result(sparse_->problem.options.tolerance);
    if (result.status == Status::verified) {
      return {point,
              {{dense_eigenpair(*sparse_, values, {result.real, result.imag})}},
              result,
              found.bounds};
    }
  } catch (const IllPosed&) {
    // Nothing to compare with.
  }
  return {point, {}, std::nullopt};
}

std::vector<Finding> SpotCheck::examine_all(const std::vector<Index>& points,
                                            const Execution& execution, const MapState& map,
                                            Depth depth) {
  const Layout& layout = sparse_->family.layout;
  const Communicator ranks = layout.communicator().size() > 1 ? Communicator() : execution.ranks;
  const LinearWork before = sparse_->work;
  std::vector<Finding> findings;
  for (Index first = 0; first < std::ssize(points); first += ranks.size()) {
    if (depth == Depth::glance && !are_settled(findings)) break;
    execution.check_in(depth == Depth::glance ? 0 : 1);
    std::vector<Finding> own;
    run_apart(ranks, [&] {
      if (const Index i = first + ranks.rank(); i < std::ssize(points))
        own.push_back(examine(points[i], map, depth));
    });
    for (Finding& finding : gather_findings(own, ranks, layout))
      findings.push_back(std::move(finding));
  }
  std::array work{static_cast<double>(sparse_->work.iterations - before.iterations),
                  static_cast<double>(sparse_->work.factorizations - before.factorizations)};
  ranks.sum(work);
  sparse_->work.iterations = before.iterations + static_cast<Index>(work[0]);
  sparse_->work.factorizations = before.factorizations + static_cast<Index>(work[1]);
  return findings;
}

bool SpotCheck::are_settled(const std::vector<Finding>& findings) const {
  return std::ranges::all_of(
      findings, [&](const Finding& finding) { return solver_.is_settled(finding.spectrum); });
}

SpotCheck::Outlook SpotCheck::look_ahead(const Execution& execution, const MapState& map) {
  // The cosine below which two eigenvectors belong to different modes.
  constexpr double kAlike = 0.5;
  std::vector<Index> points = probe_points(sparse_->problem, check_count());
  std::erase_if(points,
                [&](Index point) { return sparse_->problem.parameters.is_set_aside(point); });
  made_ahead_ = examine_all(points, execution, map, Depth::glance);
  if (!are_settled(made_ahead_)) return Outlook::unsettled;
  const bool alike = std::ranges::all_of(made_ahead_, [&](const Finding& finding) {
    const MultiVector& first = made_ahead_[0].spectrum.leading[0].vectors;
    const MultiVector& own = finding.spectrum.leading[0].vectors;
    return first.inner(own).norm() >= kAlike * first.norms().norm() * own.norms().norm();
  });
  return alike ? Outlook::one_mode : Outlook::several_modes;
}

bool SpotCheck::contradicts(const Finding& finding, const MapState& map) const {
  if (finding.spectrum.leading.empty() || map.points[finding.point].status == Status::failed)
    return false;
  const Problem& problem = sparse_->problem;
  const Eigenpair& best = finding.spectrum.leading[0];
  const double gain =
      problem.target.merit(best.value) - problem.target.merit(map.value(finding.point));
  // Both values may be off by their residual, or the tolerance, times a condition number.
  constexpr double kCondition = 100;
  return gain >
         kCondition * (best.error + map.points[finding.point].residual * modulus(best.value)) +
             std::max(1e-9, kCondition * problem.options.tolerance) * modulus(best.value);
}

bool SpotCheck::disowns(const Finding& finding, const MapState& map) {
  const Problem& problem = sparse_->problem;
  if (finding.spectrum.leading.empty() || map.points[finding.point].status == Status::failed)
    return false;
  const Complex claimed = map.value(finding.point);
  const auto falls_short = [&](const Eigenpair& best, double share) {
    return problem.target.merit(claimed) - problem.target.merit(best.value) >
           share * modulus(claimed) + 100 * best.error + 1e-12;
  };
  if (!falls_short(finding.spectrum.leading[0], std::max(1e-5, 1e3 * problem.options.tolerance)))
    return false;
  if (finding.verified) return true;
  // A check on a large delay system can miss a mode that the map has found.
  if (problem.model.kind != ModelKind::matrix) return false;
  const PointSpectrum exact =
      PointSolver(*sparse_, problem.options.tolerance, false).solve(finding.point, claimed, {});
  return exact.leading.empty() || !exact.complete ||
         falls_short(exact.leading[0], std::max(1e-5, 1e3 * problem.options.tolerance));
}

MultiVector SpotCheck::missing_vectors(const Finding& finding, const MultiVector& space,
                                       const MapState& map) const {
  const Target& target = sparse_->problem.target;
  const auto& leading = finding.spectrum.leading;
  MultiVector missing(space.layout(), 0);
  for (const Eigenpair& pair : leading) {
    const bool is_first = &pair == leading.data();
    const bool overruling = is_first && (contradicts(finding, map) ||
                                         map.points[finding.point].status == Status::failed);
    const bool outside = space.inner(pair.vectors).norm() < 0.95 * pair.vectors.norms().norm();
    const double behind = target.merit(leading[0].value) - target.merit(pair.value);
    if (overruling ||
        (outside && behind <= std::max(merit_spread(target, map), 0.1 * modulus(pair.value)))) {
      missing = missing.joined(pair.vectors);
    }
  }
  return missing;
}

// A glance had no estimate to start from, so it may confirm the map and not overrule it.
std::vector<Finding> SpotCheck::findings_at(std::vector<Index> points, const Execution& execution,
                                            const MapState& map) {
  std::vector<Finding> findings = std::exchange(made_ahead_, {});
  if (!findings.empty()) points.clear();
  for (const Finding& glance : findings) {
    if (contradicts(glance, map)) points.push_back(glance.point);
  }
  std::erase_if(findings, [&](const Finding& glance) { return contradicts(glance, map); });
  std::ranges::move(examine_all(points, execution, map, Depth::full), std::back_inserter(findings));
  return findings;
}

bool SpotCheck::run(GreedyPra* loop, const Execution& execution, MapState& map) {
  const Problem& problem = sparse_->problem;
  std::vector<Finding> findings;
  std::vector<Index> points = probe_points(problem, check_count());
  Index inconclusive = 0;
  for (int round = 0; round < kMostRounds && !points.empty(); ++round) {
    MultiVector missing(sparse_->family.layout, 0);
    const MultiVector space = loop != nullptr ? loop->reduced_basis() : missing;
    Index contradicted = 0;
    for (const Finding& finding : findings_at(points, execution, map)) {
      findings.push_back(finding);
      inconclusive += finding.spectrum.leading.empty() || !finding.spectrum.complete ? 1 : 0;
      contradicted += contradicts(finding, map) ? 1 : 0;
      if (loop != nullptr) missing = missing.joined(missing_vectors(finding, space, map));
    }
    map.summary.spot_checks += std::ssize(points);
    map.summary.disagreements += contradicted;
    if (loop == nullptr || missing.columns() == 0) break;
    loop->enlarge(missing, map);
    remake(*loop, problem, contradicted > 0, execution, map);
    points = further_points(problem.parameters, contradicted > 0 ? check_count() : 0, round);
  }

  if (map.summary.disagreements > 0) {
    map.summary.warnings.push_back(
        fmt::format("{} of {} spot checks found a better eigenvalue than the shared space had; the "
                    "space was enlarged and the map made again",
                    map.summary.disagreements, map.summary.spot_checks));
  }
  if (inconclusive > 0) {
    map.summary.warnings.push_back(fmt::format("{} of {} spot checks were inconclusive",
                                               inconclusive, map.summary.spot_checks));
  }
  const bool agreed = std::none_of(findings.begin(), findings.end(), [&](const Finding& finding) {
    return contradicts(finding, map) || disowns(finding, map);
  });
  for (const Finding& finding : findings) {
    if (!finding.verified) continue;
    map.points[finding.point] = *finding.verified;
    map.bounds[finding.point] = finding.bounds;
  }
  return agreed;
}

}  // namespace rightmost::detail
