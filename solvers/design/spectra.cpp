#include "solvers/design/spectra.hpp"

#include <algorithm>

#include "solvers/all_roots.hpp"
#include "solvers/certificate/root_finder.hpp"

namespace rightmost::detail {
namespace {

/// Goes left from the answer in steps, until there are enough roots to look at.
Spectrum spectrum_at(const MapSolver& solver, Index point, const PointResult& answer,
                     double scale) {
  constexpr std::size_t kEnough = 6;
  constexpr int kMostSteps = 4;
  if (answer.status == Status::failed || !std::isfinite(answer.real + answer.imag)) return {};
  Spectrum roots{{answer.real, answer.imag, 1, answer.residual}};
  const Problem& problem = solver.problem();
  const bool cheap = solver.roots() != nullptr
                         ? !solver.roots()->has_blocks() &&
                               solver.roots()->largest_subsystem() <= kLargestCheapCount
                         : problem.model.size <= kLargestCheapCount;
  if (!cheap || problem.target.kind != Target::Kind::rightmost) return roots;
  try {
    for (int step = 1; step <= kMostSteps && roots.size() < kEnough; ++step) {
      if (Spectrum more = all_roots(problem, point, answer.real - step * scale); !more.empty())
        roots = std::move(more);
    }
  } catch (const std::runtime_error&) {
    // There are too many further left, as in a neutral system; the last list is complete.
  }
  roots.resize(std::min(roots.size(), kEnough));
  return roots;
}

}  // namespace

std::pair<Spectrum, Spectrum> compare_spectra(DesignEvaluator& evaluator,
                                              std::span<const double> before,
                                              std::span<const double> after,
                                              const Execution& execution) {
  const auto& points = evaluator.map(after, execution).points;
  const Index point = std::max_element(points.begin(), points.end(),
                                       [](const auto& a, const auto& b) {
                                         return a.status == Status::failed || a.real < b.real;
                                       }) -
                      points.begin();
  const auto spectrum = [&](std::span<const double> design) {
    const PointResult answer = evaluator.map(design, execution).points[point];
    const Problem& problem = evaluator.solver().problem();
    const std::vector<double> values = problem.parameters.values_at(point);
    double delay = 0;
    for (const Term& term : problem.model.terms) delay = std::max(delay, term.delay(values));
    // Each step of 1 / delay to the left multiplies the roots, and the cost of their count.
    return spectrum_at(evaluator.solver(), point, answer,
                       delay > 0 ? 1 / delay : 3 * std::hypot(answer.real, answer.imag));
  };
  Spectrum at_design = spectrum(after);
  return {spectrum(before), std::move(at_design)};
}

}  // namespace rightmost::detail
