#include "solvers/pra/projection.hpp"

#include <algorithm>

#include "solvers/pra/samples.hpp"

namespace rightmost::detail {
namespace {

/// Continuation along a path. Each stretch is followed from a dense solve at its start and
/// confirmed by one at its end; if the two disagree there, every point of it gets a dense solve.
class Continuation {
 public:
  Continuation(const Projection& projection, std::span<const Index> points)
      : projection_(projection),
        problem_(projection.problems(projection.space)),
        wanted_(points.size()),
        in_doubt_(points.size(), false) {
    std::vector<double> values;
    for (const Index point : points) {
      projection.parameters.values_at(point, values);
      values_.insert(values_.end(), values.begin(), values.end());
    }
    path_ = {values_, std::ssize(points)};
  }

  RitzPairs run(Pace* pace) {
    const Index last = path_.points - 1;
    const Index stretch = stretch_length(last);
    solve(0);
    for (Index i = 1; i <= last; ++i) {
      poll_cancellation();
      if (pace != nullptr && !pace->keep_going()) return {};
      if (auto followed = problem_->follow(path_, i)) {
        wanted_[i] = std::move(*followed);
        in_doubt_[i] = in_doubt_[solved_];
        if (i == last || i - solved_ >= stretch) confirm(i);
      } else {
        if (i - 1 > solved_) confirm(i - 1);
        solve(i);
      }
    }
    return measured();
  }

 private:
  /// A path falls into up to three equal stretches.
  static Index stretch_length(Index steps) {
    // A dense solve costs as much as following at least this many points.
    constexpr Index kShortestStretch = 12;
    constexpr Index kMostStretches = 3;
    const Index stretches = std::clamp<Index>(steps / kShortestStretch, 1, kMostStretches);
    return (steps + stretches - 1) / stretches;
  }

  /// Ends a stretch at a point that has been followed.
  void confirm(Index end) {
    const Index start = solved_;
    const RitzPair followed = wanted_[end];
    solve(end);
    if (agree(followed, wanted_[end])) return;
    for (Index i = start + 1; i <= end; ++i) solve(i);
  }

  void solve(Index i) {
    poll_cancellation();
    solved_ = i;
    RitzPairs pairs = projection_.solve(*problem_, path_.at(i), {});
    projection_.test().drop_spurious(pairs);
    problem_->keep_following(pairs);
    wanted_[i] = pairs.empty() ? RitzPair() : pairs[0];
    // The wanted pair is measured at each point. Only the guards stand for the stretch.
    if (!pairs.empty()) pairs[0].residual = 0;
    in_doubt_[i] = !projection_.test().has_converged(pairs, projection_.settings.guards);
  }

  [[nodiscard]] bool agree(const RitzPair& followed, const RitzPair& solved) const {
    const Target& target = projection_.settings.target;
    return target.merit(solved.value) - target.merit(followed.value) <=
           kSameRitzValue * modulus(solved.value);
  }

  RitzPairs measured() {
    const auto exists = [](const RitzPair& pair) { return pair.vector.size() > 0; };
    const double tolerance = projection_.settings.tolerance;
    for (auto first = wanted_.begin(); first != wanted_.end();) {
      const auto end = std::find_if_not(first, wanted_.end(), exists);
      measure_residuals(projection_.space, tolerance, {first, end});
      first = std::find_if(end, wanted_.end(), exists);
    }
    for (std::size_t i = 0; i < wanted_.size(); ++i) {
      if (in_doubt_[i]) wanted_[i].residual = std::max(wanted_[i].residual, 2 * tolerance);
    }
    return std::move(wanted_);
  }

  const Projection& projection_;
  std::unique_ptr<ProjectedProblem> problem_;
  std::vector<double> values_;
  PointValues path_;
  /// The last point that had a dense solve.
  Index solved_ = 0;
  RitzPairs wanted_;
  std::vector<bool> in_doubt_;
};

}  // namespace

RitzPairs Projection::solve(ProjectedProblem& problem, std::span<const double> values,
                            const RitzPairs& previous) const {
  RitzPairs pairs = problem.solve(values, previous);
  const auto is_measured = [](const RitzPair& pair) { return pair.residual < kInfinity; };
  if (!std::ranges::all_of(pairs, is_measured)) measure_residuals(space, settings.tolerance, pairs);
  return pairs;
}

RitzPairs Projection::update(std::span<const double> values, const RitzPairs& previous) const {
  // A pair with a larger residual may belong to another eigenvalue once the space has grown.
  constexpr double kGoodEnough = 1e-2;
  const auto problem = problems(space);
  if (previous.empty() || previous[0].residual > kGoodEnough)
    return solve(*problem, values, previous);
  const std::span<const RitzPair> followed(previous.data(),
                                           std::min(std::ssize(previous), settings.guards + 1));
  RitzPairs pairs = problem->refine(values, followed);
  if (pairs.empty()) return solve(*problem, values, previous);
  measure_residuals(space, settings.tolerance, pairs);
  return pairs;
}

RitzPairs Projection::wanted_pairs(std::span<const Index> points, Pace* pace) const {
  return Continuation(*this, points).run(pace);
}

Index Projection::sweep(std::span<const Index> points, const Execution& execution,
                        MapState& map) const {
  // A gain of more than this many tolerances is no matter of conditioning, but another branch.
  constexpr double kOtherBranch = 10 * kUsualCondition;
  std::atomic<Index> improved = 0;
  const Index length =
      std::max(chunk_length(std::ssize(points), kLongestPath), settings.shortest_path);
  solve_chunks(execution, points, length, map, [&](std::span<const Index> path, Pace& pace) {
    const RitzPairs pairs = wanted_pairs(path, &pace);
    for (std::size_t i = 0; i < pairs.size(); ++i) {
      const Index point = path[i];
      const RitzPair& pair = pairs[i];
      const bool converged = pair.residual <= settings.tolerance;
      map.set(point, kStale, false);
      if (map.has(point, kAnswered) && map.points[point].status != Status::failed) {
        const double gain =
            settings.target.merit(pair.value) - settings.target.merit(map.value(point));
        if (!(gain > pair.error + kOtherBranch * settings.tolerance * modulus(pair.value)))
          continue;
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
