#include "solvers/methods/dense_points.hpp"

#include <algorithm>

#include "models/balancing.hpp"
#include "models/chebyshev.hpp"
#include "solvers/cancellation.hpp"
#include "solvers/roots/collocation.hpp"
#include "solvers/roots/null_vectors.hpp"

namespace rightmost::detail {
namespace {

DelaySystem balanced_system(const Model& model, std::span<const double> values) {
  const std::vector<double> logs =
      model.size > 8 ? balancing_logs(model, values) : std::vector<double>();
  return logs.empty() ? system_at(model, values) : system_at(balanced(model, logs), values);
}

PointResult judged(const DelaySystem& system, Complex value, double tolerance) {
  ComplexMatrix characteristic;
  system.evaluate(value, characteristic);
  double size = 0;
  for (const auto& [delay, state, rate] : system.taps) {
    size += std::exp(-value.real() * delay) * (state.norm() + modulus(value) * rate.norm());
  }
  const double norm = (characteristic * null_vectors(characteristic).right).norm();
  // Inverse iteration overflows only on a matrix that is singular to the last digit.
  const bool singular =
      characteristic.allFinite() && (characteristic.isZero(0) || std::isnan(norm));
  const double residual = singular ? 0 : norm / size;
  return {value.real(), std::abs(value.imag()), residual,
          residual <= tolerance ? Status::converged : Status::failed};
}

}  // namespace

PointResult dense_eigenvalue(const Problem& problem, std::span<const double> values) {
  const DelaySystem system = balanced_system(problem.model, values);
  const auto& [delay, state, rate] = system.taps[0];
  const ComplexVector all = (-rate).isIdentity(0) ? eigenvalues(state) : eigenvalues(state, -rate);
  const bool infinite_wanted =
      problem.target.kind == Target::Kind::dominant && all.size() < system.size();
  if (all.size() == 0 || !all.allFinite() || infinite_wanted) return {};
  const Complex best = *std::max_element(all.begin(), all.end(), [&](Complex a, Complex b) {
    return problem.target.merit(a) < problem.target.merit(b);
  });
  return judged(system, best, std::max(problem.options.tolerance, 1e-13));
}

PointResult collocated_root(const Problem& problem, const PreparedModel& model,
                            std::span<const double> values) {
  constexpr Index kLargestGenerator = 1200;
  const DelaySystem system = balanced_system(problem.model, values);
  const double tolerance = problem.options.tolerance;
  const auto most = static_cast<int>(std::max<Index>(kLargestGenerator / system.size() - 1, 8));
  RootList all(model, values);
  const auto degree_for = [&](double line) {
    const double phase = all.height_right_of(line) * system.longest_delay();
    return problem.options.nodes.value_or(
        std::min(most, chebyshev_degree_for(std::min(phase, 1e4) + 1, 1e-2 * tolerance)));
  };

  // The answer says how far left the roots must be resolved, which may take another round.
  double centre = 0;
  std::vector<Complex> roots;
  for (int round = 0, degree = 0; round < 4; ++round) {
    poll_cancellation();
    const int needed = degree_for(centre);
    if (round > 1 && needed <= degree) break;
    degree = needed;
    roots = collocation_roots(system, degree, centre, 1);
    if (roots.empty()) return {};
    const double moved = std::abs(roots[0].real() - centre) * system.longest_delay();
    centre = roots[0].real();
    if (moved < 1 && degree_for(centre) <= degree + 2) break;
  }
  return judged(system, roots[0], std::max(tolerance, 1e-12));
}

}  // namespace rightmost::detail
