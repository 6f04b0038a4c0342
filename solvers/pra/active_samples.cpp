#include "solvers/pra/active_samples.hpp"

#include <algorithm>
#include <utility>

#include "solvers/dense/low_rank.hpp"
#include "solvers/pra/grid_levels.hpp"

namespace rightmost::detail {
namespace {

/// Active points go to this share of the tolerance, so that the points between them meet it too.
constexpr double kOvershoot = 0.2;
/// For the same reason a guard must be behind by this many times its error.
constexpr double kGuardSafety = 20;
/// Progress is a tenfold gain. Shift-invert that works makes it well within this many iterations.
constexpr double kProgress = 0.1;
constexpr int kPatience = 7;

/// Spurious values can push a converged pair off the list of candidates; it is an eigenpair still.
void reinstate(const RitzPair& converged, RitzPairs& pairs, const Target& target) {
  // Two computations of one ill-conditioned value differ by up to this, besides their errors.
  constexpr double kSameValue = 1e-6;
  const bool listed = std::ranges::any_of(pairs, [&](const RitzPair& pair) {
    return modulus(pair.value - converged.value) <=
           kSameValue * modulus(converged.value) + kUsualCondition * converged.error;
  });
  if (listed) return;
  const auto behind = std::ranges::find_if(pairs, [&](const RitzPair& pair) {
    return target.merit(pair.value) < target.merit(converged.value);
  });
  pairs.insert(behind, converged);
}

}  // namespace

void ActiveSamples::History::note(double error) {
  // An error that grows this much belongs to another pair, to which the work has turned.
  constexpr double kJump = 100;
  errors = {error, errors[0], errors[1]};
  const bool progress = error < kProgress * best_error;
  iterations_without_progress = progress ? 0 : iterations_without_progress + 1;
  if (progress || error > kJump * best_error) best_error = error;
}

void ActiveSamples::assess(Sample& sample, History& history, RitzPairs pairs) const {
  // In a cluster, a better eigenvalue looks spurious until it has been worked on. So a pair with
  // a residual below kPromising gets this many iterations to prove itself.
  constexpr int kTrialIterations = 12;
  constexpr double kPromising = 0.03;
  // A converged pair that gains nothing for this long has met the rounding level.
  constexpr int kStalled = 3;
  const PraSettings& settings = projection_.settings;
  const ConvergenceTest test = projection_.test();
  if (!sample.pairs.empty() && sample.pairs[0].residual <= settings.tolerance)
    reinstate(sample.pairs[0], pairs, settings.target);
  if (test.drop_spurious(pairs, history.iterations_on_spurious < kTrialIterations ? kPromising : 0))
    ++history.iterations_on_spurious;
  sample.unconverged.clear();
  sample.converged = test.has_converged(pairs, settings.guards);
  if (pairs.empty()) return;

  const auto credible = std::ranges::find_if(pairs, [&](const RitzPair& pair) {
    return pair.residual < kCredibleResidual || projection_.space.is_symmetric() ||
           passes_angle_test(pair, sample.pairs);
  });
  if (credible != pairs.end()) std::rotate(pairs.begin(), credible, credible + 1);
  sample.pairs = std::move(pairs);
  if (history.abandoned) return;

  const RitzPair& wanted = sample.pairs[0];
  const bool stalled = sample.converged && history.iterations_without_progress >= kStalled;
  if (wanted.residual > kOvershoot * settings.tolerance && !stalled)
    sample.unconverged.push_back(0);
  for (Index i = 1; i <= settings.guards && i < std::ssize(sample.pairs) && !stalled; ++i) {
    if (!test.stays_behind(sample.pairs[i], wanted, kGuardSafety)) sample.unconverged.push_back(i);
  }
  if (sample.unconverged.empty() && !sample.converged && sample.pairs.size() > 1)
    sample.unconverged.push_back(1);
  if (!sample.unconverged.empty()) history.note(sample.pairs[sample.unconverged[0]].error);
}

void ActiveSamples::start_from(const Projection& smaller, const Matrix& coordinates,
                               const Execution& execution) {
  // The first point is left to a dense solve in the whole space, which may hold a new branch.
  for_each_chunk(execution, std::ssize(all()) - 1, 1, [&](Index /*first*/, Index i) {
    Sample& sample = all()[i];
    sample.pairs = smaller.solve(*smaller.problems(smaller.space),
                                 smaller.parameters.values_at(sample.point), {});
    for (RitzPair& pair : sample.pairs) pair.vector = multiply(coordinates, pair.vector);
  });
}

void ActiveSamples::solve_reduced_problems(const Execution& execution) {
  for_each_chunk(execution, std::ssize(all()), 1, [&](Index i, Index /*end*/) {
    Sample& sample = all()[i];
    const std::vector<double> values = projection_.parameters.values_at(sample.point);
    if (std::exchange(histories_[i].dense_solve_due, false)) {
      assess(sample, histories_[i],
             projection_.solve(*projection_.problems(projection_.space), values, sample.pairs));
    } else if (!sample.converged || !sample.unconverged.empty()) {
      assess(sample, histories_[i], projection_.update(values, sample.pairs));
    }
  });
}

std::optional<Samples::Stagnating> ActiveSamples::take_stagnating(bool pole_is_cheap) {
  // A cheap pole pays for a pair that gained less than this in two iterations, that is known well
  // enough to aim at, and that is still this many times the tolerance away.
  constexpr double kSlowGain = 0.03;
  constexpr double kLocated = 0.1;
  constexpr double kLongWay = 1e5;
  // A pair that so many poles have not helped is too ill-conditioned.
  constexpr int kMostPoles = 12;
  const auto is_due = [&](const Sample& sample, const History& history) {
    if (sample.unconverged.empty()) return false;
    const double residual = sample.pairs[sample.unconverged[0]].residual;
    return history.iterations_without_progress >= kPatience ||
           (pole_is_cheap && history.poles == 0 &&
            history.errors[0] > kSlowGain * history.errors[2] && residual < kLocated &&
            residual > kLongWay * projection_.settings.tolerance);
  };
  std::optional<std::size_t> slowest;
  for (std::size_t i = 0; i < histories_.size(); ++i) {
    if (is_due(all()[i], histories_[i]) &&
        (!slowest || histories_[i].errors[0] > histories_[*slowest].errors[0]))
      slowest = i;
  }
  if (!slowest) return std::nullopt;
  Sample& sample = all()[*slowest];
  if (++histories_[*slowest].poles > kMostPoles) {
    histories_[*slowest].abandoned = true;
    sample.unconverged.clear();
    return std::nullopt;
  }
  // The others may gain from the new pole too.
  for (History& history : histories_) {
    history.iterations_without_progress =
        std::min(history.iterations_without_progress, kPatience / 2);
    history.errors[1] = kInfinity;
  }
  return Stagnating{projection_.parameters.values_at(sample.point),
                    &sample.pairs[sample.unconverged[0]]};
}

void ActiveSamples::probe_next(const Probe& probe) {
  for (std::size_t i = 0; i < histories_.size(); ++i) {
    const Sample& sample = all()[i];
    History& history = histories_[i];
    if (!sample.converged || history.abandoned) continue;
    const Complex value = sample.pairs[0].value;
    if (modulus(value - history.probed) <= kSameRitzValue * modulus(value)) continue;
    history.probed = value;
    if (!probe(projection_.parameters.values_at(sample.point), sample.pairs)) continue;
    history.dense_solve_due = true;
    history.iterations_without_progress = history.iterations_on_spurious = 0;
    return;
  }
}

std::vector<Index> choose_active(std::span<const Index> pending, Index count,
                                 const ParameterSet& parameters, const MapState& map) {
  // Only so many of the worst are compared by distance, which bounds the cost on a large grid.
  constexpr std::size_t kShortlist = 4000;
  // With this power, four digits of the residual weigh as much as a tenfold distance.
  constexpr double kResidualPower = 0.25;
  std::vector<std::pair<double, Index>> scored;
  for (const Index point : pending) {
    const double residual = map.points[point].residual;
    scored.emplace_back(std::isfinite(residual) ? residual : 1, point);
  }
  const std::size_t listed = std::min(kShortlist, scored.size());
  std::partial_sort(scored.begin(), scored.begin() + static_cast<Index>(listed), scored.end(),
                    std::greater<>());

  std::vector<Index> chosen;
  std::vector<double> distance(listed, 1.0);
  while (std::ssize(chosen) < std::min(count, static_cast<Index>(listed))) {
    std::size_t best = 0;
    const auto score = [&](std::size_t i) {
      return std::pow(scored[i].first + kEpsilon, kResidualPower) * distance[i];
    };
    for (std::size_t i = 1; i < listed; ++i) best = score(i) > score(best) ? i : best;
    chosen.push_back(scored[best].second);
    for (std::size_t i = 0; i < listed; ++i) {
      distance[i] =
          std::min(distance[i], grid_distance(parameters, scored[i].second, chosen.back()));
    }
  }
  return chosen;
}

}  // namespace rightmost::detail
