#include "solvers/design/bfgs.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "models/sampling.hpp"

namespace rightmost::detail {
namespace {

/// The size of a typical change of each variable.
Vector natural_scales(const Vector& x, const Box& box) {
  const double largest = x.cwiseAbs().maxCoeff();
  Vector scales(x.size());
  for (Index i = 0; i < x.size(); ++i) {
    const double width = box.upper[i] - box.lower[i];
    const double own = x[i] != 0 ? std::abs(x[i]) + 0.1 * largest : (largest > 0 ? largest : 1);
    scales[i] = std::isfinite(width) && width > 0 ? std::min(width / 2, 10 * own) : own;
  }
  return scales;
}

/// The quasi-Newton direction in the variables that no bound holds.
Vector feasible_direction(const Trial& here, const Matrix& inverse_hessian, const Box& box) {
  Matrix reduced = inverse_hessian;
  const auto blocked = [&](Index i, double move) {
    return reduced(i, i) > 0 &&
           ((here.x[i] <= box.lower[i] && move < 0) || (here.x[i] >= box.upper[i] && move > 0));
  };
  // The Schur complement is the inverse of the Hessian of the remaining variables.
  const auto hold = [&](Index i) {
    reduced -= Matrix(reduced.col(i) * reduced.row(i) / reduced(i, i));
    reduced.row(i).setZero();
    reduced.col(i).setZero();
  };
  for (Index i = 0; i < here.x.size(); ++i) {
    if (blocked(i, -here.gradient[i])) hold(i);
  }
  Vector direction = -reduced * here.gradient;
  for (Index i = 0; i < here.x.size(); ++i) {
    if (!blocked(i, direction[i])) continue;
    hold(i);
    direction = -reduced * here.gradient;
    i = -1;
  }
  return direction;
}

/// Doubles and bisects until the value has fallen enough and the slope has risen enough. If it
/// cannot have both, it gives the lowest point that has the first.
std::optional<Trial> weak_wolfe_search(const TrialFunction& function, const Trial& here,
                                       const Vector& direction, const Box& box) {
  constexpr double kSufficientDecrease = 1e-4;
  constexpr double kCurvature = 0.5;
  constexpr int kMostTrials = 40;
  const double slope = here.gradient.dot(direction);
  double longest = 1e6;
  for (Index i = 0; i < direction.size(); ++i) {
    const double bound = direction[i] > 0 ? box.upper[i] : box.lower[i];
    // A hair beyond, so that the clamp puts the variable exactly on its bound.
    if (direction[i] != 0)
      longest = std::min(longest, (1 + 1e-12) * (bound - here.x[i]) / direction[i]);
  }

  std::optional<Trial> best;
  double too_short = 0;
  double too_long = kInfinity;
  double step = std::min(1.0, longest);
  for (int count = 0; count < kMostTrials; ++count) {
    const Vector x = (here.x + step * direction).cwiseMax(box.lower).cwiseMin(box.upper);
    if (x == here.x || -slope * step < 1e-14 * std::abs(here.value)) break;
    Trial trial = function(x);
    if (!(trial.value < here.value + kSufficientDecrease * step * slope)) {
      too_long = step;
    } else if (trial.gradient.dot(direction) > kCurvature * slope || step == longest) {
      return trial;
    } else {
      too_short = step;
      if (!best || trial.value < best->value) best = std::move(trial);
    }
    step = std::isfinite(too_long) ? (too_short + too_long) / 2 : std::min(2 * step, longest);
  }
  return best;
}

}  // namespace

Minimum minimize_bfgs(const TrialFunction& function, const Vector& start, const Box& box,
                      int max_iterations) {
  Minimum minimum{function(start), 0};
  Trial& here = minimum.best;
  if (!std::isfinite(here.value)) return minimum;
  const double first_value = here.value;
  const Vector scales = natural_scales(start, box);
  const double steepness = scales.cwiseProduct(here.gradient).norm();
  if (!(steepness > 0)) return minimum;
  Matrix inverse_hessian = (0.25 / steepness * scales.cwiseAbs2()).asDiagonal();

  constexpr int kMostIdle = 5;
  for (int idle = 0; minimum.iterations < max_iterations && idle < kMostIdle;
       ++minimum.iterations) {
    const Vector direction = feasible_direction(here, inverse_hessian, box);
    if (!(here.gradient.dot(direction) < 0)) break;
    std::optional<Trial> next = weak_wolfe_search(function, here, direction, box);
    if (!next) break;
    const Vector step = next->x - here.x;
    const Vector change = next->gradient - here.gradient;
    if (const double curvature = step.dot(change); curvature > 0) {
      const Matrix projector =
          Matrix::Identity(step.size(), step.size()) - step * change.transpose() / curvature;
      inverse_hessian =
          projector * inverse_hessian * projector.transpose() + step * step.transpose() / curvature;
    }
    const double gain = here.value - next->value;
    idle = gain < 1e-7 * (std::abs(here.value) + 1e-3 * (first_value - here.value)) ? idle + 1 : 0;
    here = std::move(*next);
  }
  return minimum;
}

Minimum minimize_from_many_starts(const TrialFunction& function, const Vector& start,
                                  const Box& box, const OptimizerOptions& options, int patience) {
  constexpr int kMostStarts = 20;
  const int most = options.starts > 0 ? options.starts : kMostStarts;
  const auto draws =
      sobol_sample(std::vector<Distribution>(start.size(), {Distribution::Kind::uniform, -1, 1}),
                   most, options.seed);
  Minimum best = minimize_bfgs(function, start, box, options.max_iterations);
  for (int fruitless = 0; best.starts < most && (options.starts > 0 || fruitless < patience);
       ++best.starts) {
    const int run = best.starts;
    const Vector scales = natural_scales(best.best.x, box);
    // Wide draws look for another valley; narrow ones get past a kink where a run has stuck.
    const bool wide = run % 2 == 1;
    Vector x(start.size());
    for (Index i = 0; i < x.size(); ++i) {
      const double width = box.upper[i] - box.lower[i];
      x[i] = wide && std::isfinite(width)
                 ? box.lower[i] + width * (draws[i][run] + 1) / 2
                 : best.best.x[i] + (wide ? 1.5 : 0.1) * scales[i] * draws[i][run];
    }
    Minimum found = minimize_bfgs(function, x.cwiseMax(box.lower).cwiseMin(box.upper), box,
                                  options.max_iterations);
    best.iterations += found.iterations;
    fruitless =
        found.best.value < best.best.value - 1e-3 * std::abs(found.best.value) ? 0 : fruitless + 1;
    if (found.best.value < best.best.value) best.best = std::move(found.best);
  }
  return best;
}

}  // namespace rightmost::detail
