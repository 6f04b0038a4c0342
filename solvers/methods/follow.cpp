// A few points of a stretch are surveyed, and their leading modes are followed through the others.
// If the lead changes hands, the modes are also followed backwards, and points where it changes are
// surveyed: a mode that nobody follows leads first where the others cross. This repeats until such
// a survey finds nothing new.

#include "solvers/methods/follow.hpp"

#include <algorithm>
#include <map>

#include "solvers/methods/probe_points.hpp"
#include "solvers/pencil/mode_follower.hpp"
#include "solvers/pencil/survey.hpp"
#include "solvers/pra/grid_levels.hpp"

namespace rightmost::detail {
namespace {

/// Following this many points costs about as much as their surveys.
constexpr Index kLongestStretch = 512;
/// For the first surveys of a stretch, in the units of Survey::work(): a few seconds.
constexpr double kSurveyBudget = 2e9;
/// More than the corners and the centre of a cube add little that a change of the lead would not.
constexpr Index kMostFirstSurveys = 9;
/// If this many rounds of surveys all find something new, every point is surveyed.
constexpr int kMostSurveyRounds = 6;

class Stretch {
 public:
  Stretch(const Problem& problem, const Survey& survey, std::span<const Index> points,
          std::function<void(double)> report)
      : problem_(&problem),
        survey_(&survey),
        points_(points),
        report_(std::move(report)),
        results_(points.size()) {}

  std::vector<PointResult> solve(const std::vector<Index>& probes) {
    const auto affordable = static_cast<Index>(kSurveyBudget / survey_->work());
    const Index count = std::ssize(points_);
    std::vector<Index> all(count);
    for (Index i = 0; i < count; ++i) all[i] = i;
    // The ends and the middle of a line, or the corners and the centre of a rectangle.
    const Index fewest = problem_->parameters.axes().size() > 1 ? 5 : 3;
    if (count > std::max(affordable, fewest)) {
      const Index first = std::clamp(affordable, fewest, kMostFirstSurveys);
      expected_ = 2 * first;
      survey_at(0);
      std::vector<Index> own_probes = all;
      std::erase_if(own_probes,
                    [&](Index i) { return std::ranges::count(probes, points_[i]) == 0; });
      survey_furthest(own_probes, first - 1);
      survey_furthest(all, first - std::ssize(edges_));
      if (follow_until_confirmed(std::max<Index>(first / 3, 1))) return results_;
    }
    expected_ = count;
    for (const Index i : all) survey_at(i);
    return results_;
  }

 private:
  [[nodiscard]] std::vector<double> values_at(Index i) const {
    return problem_->parameters.values_at(points_[i]);
  }

  [[nodiscard]] bool beats(Complex value, const PointResult& old) const {
    const Target& target = problem_->target;
    return old.status == Status::failed ||
           target.merit(value) > target.merit({old.real, old.imag}) +
                                     10 * problem_->options.tolerance * modulus(value);
  }

  /// Says whether the survey differs from what was known of the point.
  bool survey_at(Index i) {
    // Rounding, times the condition of an eigenvalue that the follower trusts.
    constexpr double kAgreement = 1e3;
    if (edges_.contains(i)) return false;
    report_progress(0);
    const PointResult old = results_[i];
    results_[i] = edges_.emplace(i, survey_->edge(values_at(i))).first->second.result();
    const Complex value(results_[i].real, results_[i].imag);
    const double change =
        problem_->target.merit(value) - problem_->target.merit({old.real, old.imag});
    return !(std::abs(change) <= kAgreement * problem_->options.tolerance * modulus(value) +
                                     1e-9 * spread_of(edges_.at(i)));
  }

  static double spread_of(const SpectrumEdge& edge) {
    return edge.values.empty() ? 0 : modulus(edge.values.back() - edge.values.front());
  }

  /// Surveys up to `most` candidates, each as far as can be from the points surveyed before. Says
  /// whether any differs from what was known.
  bool survey_furthest(const std::vector<Index>& candidates, Index most) {
    const auto distance = [&](Index i) {
      double least = edges_.contains(i) ? -1 : kInfinity;
      for (const auto& surveyed : edges_)
        least = std::min(least,
                         grid_distance(problem_->parameters, points_[i], points_[surveyed.first]));
      return least;
    };
    bool differs = false;
    for (Index taken = 0; taken < most && !candidates.empty(); ++taken)
      differs |= survey_at(*std::ranges::max_element(candidates, {}, distance));
    return differs;
  }

  /// Returns the points at which the lead changes hands.
  std::vector<Index> walk(ModeFollower& follower, bool backwards) {
    const Index count = std::ssize(points_);
    std::vector<Index> handovers;
    std::optional<Index> leading;
    for (Index step = 0; step < count; ++step) {
      const Index i = backwards ? count - 1 - step : step;
      report_progress(static_cast<double>(step) / static_cast<double>(count));
      const std::vector<double> values = values_at(i);
      const auto leader = follower.move_to(values);
      if (!leader && results_[i].status == Status::failed) survey_at(i);
      if (const auto edge = edges_.find(i); edge != edges_.end()) {
        follower.take_in(values, edge->second.values);
        const PointResult followed =
            leader ? PointResult{leader->value.real(), leader->value.imag(), 0, Status::converged}
                   : PointResult();
        if (step > 0 && beats({results_[i].real, results_[i].imag}, followed))
          handovers.push_back(i);
      } else if (leader && beats(leader->value, results_[i])) {
        results_[i] = {leader->value.real(), leader->value.imag(), leader->residual,
                       Status::converged};
      }
      if (!leader) continue;
      // Behind the better answer of another pass, a change says nothing.
      const bool leads = !beats({results_[i].real, results_[i].imag},
                                {leader->value.real(), leader->value.imag(), 0, Status::converged});
      const Index track = leads ? leader->track : -1;
      if (leading && *leading != track) handovers.push_back(i);
      leading = track;
    }
    return handovers;
  }

  bool follow_until_confirmed(Index checks) {
    ModeFollower follower(problem_->model, values_at(0), problem_->target,
                          problem_->options.tolerance);
    for (int round = 0; round < kMostSurveyRounds; ++round) {
      if (walk(follower, false).empty() && round == 0) return true;
      if (!survey_furthest(walk(follower, true), checks)) return true;
    }
    return false;
  }

  /// Surveys count for the first half, and the first walk for the second.
  void report_progress(double of_walk) {
    const double surveyed = static_cast<double>(edges_.size()) / static_cast<double>(expected_);
    done_ = std::max(done_, std::min(surveyed + of_walk / 2, 0.99));
    report_(done_);
  }

  const Problem* problem_;
  const Survey* survey_;
  std::span<const Index> points_;
  std::function<void(double)> report_;
  std::vector<PointResult> results_;
  /// By position in the stretch.
  std::map<Index, SpectrumEdge> edges_;
  Index expected_ = 1;
  double done_ = 0;
};

}  // namespace

bool can_follow(const Problem& problem) {
  using Preconditioner = LinearOptions::Preconditioner;
  const Preconditioner preconditioner = problem.options.linear.preconditioner;
  return problem.model.kind == ModelKind::matrix && problem.target.kind != Target::Kind::dominant &&
         !problem.model.own_rows && !problem.options.distributes_rows(problem.model.size) &&
         (preconditioner == Preconditioner::automatic || preconditioner == Preconditioner::klu2);
}

double following_work(const Problem& problem) {
  // The small dense problems at a point cost as much as this many entries.
  double entries = 2000;
  for (const Term& term : problem.model.terms)
    entries += static_cast<double>(term.matrix.entries.size());
  return entries * static_cast<double>(problem.parameters.size());
}

void follow_modes(const Problem& problem, const Execution& execution, MapState& map) {
  const Survey survey(problem.model, problem.target, problem.options.tolerance);
  const std::vector<Index> probes = probe_points(problem, kMostFirstSurveys);
  std::vector<Index> open = map.lacking(kAnswered, problem.parameters);
  std::erase_if(open, [&](Index point) {
    if (problem.parameters.is_set_aside(point)) map.set(point, kAnswered);
    return problem.parameters.is_set_aside(point);
  });
  const auto solve_stretch = [&](std::span<const Index> points, Pace& /*pace*/) {
    const auto report = [&](double share) {
      const double done = static_cast<double>(points.data() - open.data()) +
                          share * static_cast<double>(points.size());
      Pace(execution.progress ? std::optional(done / static_cast<double>(open.size()))
                              : std::nullopt)
          .keep_going();
    };
    const std::vector<PointResult> results = Stretch(problem, survey, points, report).solve(probes);
    for (std::size_t i = 0; i < points.size(); ++i) {
      map.points[points[i]] = results[i];
      map.set(points[i], kAnswered);
    }
  };
  solve_chunks(execution, open, kLongestStretch, map, solve_stretch);
}

}  // namespace rightmost::detail
