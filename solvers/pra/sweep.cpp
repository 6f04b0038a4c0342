#include "solvers/pra/sweep.hpp"

#include <algorithm>

namespace rightmost::detail {
namespace {

/// Walks along neighbouring points. Each stretch is followed from a survey at its start and
/// confirmed by one at its end; if the two ways disagree there, every point of it is surveyed.
class Walk {
 public:
  Walk(const Projection& projection, std::span<const Index> points)
      : projection_(projection),
        points_(points),
        problem_(projection.problems(projection.space)),
        leaders_(points.size()),
        in_doubt_(points.size(), false) {}

  RitzPairs run(Pace* pace) {
    const Index last = std::ssize(points_) - 1;
    const Index stretch = std::clamp<Index>(last / 3, 16, 128);
    Index surveyed = 0;
    survey(0);
    for (Index i = 1; i <= last; ++i) {
      poll_cancellation();
      if (pace != nullptr && !pace->keep_going()) return {};
      const auto followed = problem_->follow(values_at(i));
      if (followed && i < last && i - surveyed < stretch) {
        leaders_[i] = *followed;
        in_doubt_[i] = in_doubt_[surveyed];
        continue;
      }
      survey(i);
      if (followed && !agree(*followed, leaders_[i])) {
        for (Index j = surveyed + 1; j <= i; ++j) survey(j);
      }
      surveyed = i;
    }
    return measured();
  }

 private:
  std::span<const double> values_at(Index i) {
    projection_.parameters.values_at(points_[i], values_);
    return values_;
  }

  void survey(Index i) {
    poll_cancellation();
    RitzPairs pairs = projection_.survey(*problem_, values_at(i), {});
    projection_.judge().drop_shadows(pairs);
    problem_->keep_following(pairs);
    leaders_[i] = pairs.empty() ? RitzPair() : pairs[0];
    if (!pairs.empty()) pairs[0].residual = 0;
    in_doubt_[i] = !projection_.judge().is_settled(pairs, projection_.settings.rivals, 1);
  }

  [[nodiscard]] bool agree(const RitzPair& followed, const RitzPair& surveyed) const {
    const Target& target = projection_.settings.target;
    return target.merit(surveyed.value) - target.merit(followed.value) <=
           1e-7 * modulus(surveyed.value);
  }

  RitzPairs measured() {
    const auto solved = [](const RitzPair& pair) { return pair.vector.size() > 0; };
    const double tolerance = projection_.settings.tolerance;
    for (auto first = leaders_.begin(); first != leaders_.end();) {
      const auto end = std::find_if_not(first, leaders_.end(), solved);
      measure_residuals(projection_.space, tolerance, {first, end});
      first = std::find_if(end, leaders_.end(), solved);
    }
    for (std::size_t i = 0; i < leaders_.size(); ++i) {
      if (in_doubt_[i]) leaders_[i].residual = std::max(leaders_[i].residual, 2 * tolerance);
    }
    return std::move(leaders_);
  }

  const Projection& projection_;
  std::span<const Index> points_;
  std::unique_ptr<ProjectedProblem> problem_;
  std::vector<double> values_;
  RitzPairs leaders_;
  std::vector<bool> in_doubt_;
};

}  // namespace

PointResult result_of(const RitzPair& pair, bool converged) {
  if (pair.vector.size() == 0) return {};
  return {pair.value.real(), std::abs(pair.value.imag()), pair.residual,
          converged ? Status::converged : Status::failed};
}

RitzPairs Projection::survey(ProjectedProblem& problem, std::span<const double> values,
                             const RitzPairs& previous) const {
  RitzPairs pairs = problem.survey(values, previous);
  measure_residuals(space, settings.tolerance, pairs);
  return pairs;
}

RitzPairs Projection::advance(std::span<const double> values, const RitzPairs& previous) const {
  constexpr double kGoodEnough = 1e-2;
  const auto problem = problems(space);
  if (previous.empty() || previous[0].residual > kGoodEnough)
    return survey(*problem, values, previous);
  const std::span<const RitzPair> followed(previous.data(),
                                           std::min(std::ssize(previous), settings.rivals + 1));
  RitzPairs pairs = problem->refine(values, followed);
  if (pairs.empty()) return survey(*problem, values, previous);
  measure_residuals(space, settings.tolerance, pairs);
  return pairs;
}

RitzPairs Projection::leaders(std::span<const Index> points, Pace* pace) const {
  return Walk(*this, points).run(pace);
}

Index Projection::sweep(std::span<const Index> points, const Execution& execution,
                        MapState& map) const {
  constexpr Index kLongestChunk = 384;
  std::atomic<Index> improved = 0;
  solve_points(
      execution, points, kLongestChunk, map, [&](std::span<const Index> chunk, Pace& pace) {
        const RitzPairs pairs = leaders(chunk, &pace);
        for (std::size_t i = 0; i < pairs.size(); ++i) {
          const Index point = chunk[i];
          const RitzPair& pair = pairs[i];
          const bool converged = pair.residual <= settings.tolerance;
          map.set(point, kStale, false);
          if (map.has(point, kAnswered) && map.points[point].status != Status::failed) {
            const double gain =
                settings.target.merit(pair.value) - settings.target.merit(map.value(point));
            if (!(gain > pair.error + 1e3 * settings.tolerance * modulus(pair.value))) continue;
            ++improved;
          } else if (map.has(point, kAnswered) && !converged) {
            continue;
          }
          map.points[point] = result_of(pair, converged);
          map.set(point, kAnswered, converged);
        }
      });
  return static_cast<Index>(execution.ranks.max(static_cast<double>(improved)));
}

}  // namespace rightmost::detail
