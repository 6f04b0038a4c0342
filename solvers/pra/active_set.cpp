#include "solvers/pra/active_set.hpp"

#include <algorithm>
#include <utility>

#include "solvers/dense/low_rank.hpp"

namespace rightmost::detail {
namespace {

/// Active points go beyond the tolerance, so that the points between them meet it too.
constexpr double kOvershoot = 0.2;
constexpr double kRivalSafety = 20;
/// Progress is a tenfold gain, and is due this often.
constexpr int kPatience = 7;
constexpr int kMostHelp = 12;
/// A possible shadow with a residual below kPromising gets this many iterations to prove itself.
constexpr int kShadowPatience = 12;
constexpr double kPromising = 0.03;

ComplexMatrix side_by_side(const std::vector<const RitzPair*>& pairs, Index dimension) {
  ComplexMatrix vectors = ComplexMatrix::Zero(dimension, std::ssize(pairs));
  for (Index j = 0; j < vectors.cols(); ++j)
    vectors.col(j).head(pairs[j]->vector.size()) = pairs[j]->vector;
  return vectors;
}

/// Shadows can push a converged pair off the short list of a survey; it is an eigenpair still.
void reinstate(const RitzPair& converged, RitzPairs& pairs, const Target& target) {
  const bool listed = std::any_of(pairs.begin(), pairs.end(), [&](const RitzPair& pair) {
    return modulus(pair.value - converged.value) <=
           1e-6 * modulus(converged.value) + 100 * converged.error;
  });
  if (listed) return;
  const auto behind = std::find_if(pairs.begin(), pairs.end(), [&](const RitzPair& pair) {
    return target.merit(pair.value) < target.merit(converged.value);
  });
  pairs.insert(behind, converged);
}

}  // namespace

ActiveSet::ActiveSet(std::vector<Index> points, bool whole_grid)
    : indices_(std::move(points)), points_(indices_.size()), whole_grid_(whole_grid) {
  for (std::size_t i = 0; i < indices_.size(); ++i) points_[i].point = indices_[i];
}

void ActiveSet::assess(Point& point, RitzPairs pairs, const Projection& projection) {
  const PraSettings& settings = projection.settings;
  const Judge judge = projection.judge();
  if (!point.pairs.empty() && point.pairs[0].residual <= settings.tolerance)
    reinstate(point.pairs[0], pairs, settings.target);
  // In a crowd, a better eigenvalue looks like a shadow until it has been worked on.
  if (judge.drop_shadows(pairs, point.iterations_on_shadows < kShadowPatience ? kPromising : 0))
    ++point.iterations_on_shadows;
  point.unfinished.clear();
  point.converged = judge.is_settled(pairs, settings.rivals, 1);
  if (pairs.empty()) return;

  // A pair that has appeared from nowhere must last an iteration before it takes the lead.
  const auto credible = std::find_if(pairs.begin(), pairs.end(), [&](const RitzPair& pair) {
    return pair.residual < 1e-3 || projection.space.is_symmetric() || continues(pair, point.pairs);
  });
  if (credible != pairs.end()) std::rotate(pairs.begin(), credible, credible + 1);
  point.pairs = std::move(pairs);

  const RitzPair& wanted = point.pairs[0];
  const bool stalled = point.converged && point.iterations_without_progress >= 3;
  if (wanted.residual > kOvershoot * settings.tolerance && !stalled) point.unfinished.push_back(0);
  for (Index i = 1; i <= settings.rivals && i < std::ssize(point.pairs) && !stalled; ++i) {
    if (!judge.is_beaten(point.pairs[i], wanted, kRivalSafety)) point.unfinished.push_back(i);
  }
  if (point.unfinished.empty() && !point.converged && point.pairs.size() > 1) {
    point.unfinished.push_back(1);
  }

  if (point.unfinished.empty()) return;
  const double error = point.pairs[point.unfinished[0]].error;
  point.errors = {error, point.errors[0], point.errors[1]};
  const bool progress = error < 0.1 * point.best_error;
  point.iterations_without_progress = progress ? 0 : point.iterations_without_progress + 1;
  // A jump means that the work has turned to another pair.
  if (progress || error > 100 * point.best_error) point.best_error = error;
}

void ActiveSet::start_from(const Projection& smaller, const Matrix& coordinates,
                           const Execution& execution) {
  // The first point is left to a survey of the whole space, which may hold a new branch.
  for_each_chunk(execution, std::ssize(points_) - 1, 1, [&](Index /*first*/, Index i) {
    Point& point = points_[i];
    point.pairs = smaller.survey(*smaller.problems(smaller.space),
                                 smaller.parameters.values_at(point.point), {});
    for (RitzPair& pair : point.pairs) pair.vector = multiply(coordinates, pair.vector);
  });
}

void ActiveSet::update(const Projection& projection, const Execution& execution) {
  if (!whole_grid_) {
    for_each_chunk(execution, std::ssize(points_), 1, [&](Index i, Index /*end*/) {
      Point& point = points_[i];
      const std::vector<double> values = projection.parameters.values_at(point.point);
      if (std::exchange(point.survey_due, false)) {
        assess(point,
               projection.survey(*projection.problems(projection.space), values, point.pairs),
               projection);
      } else if (!point.converged || point.needs_work()) {
        assess(point, projection.advance(values, point.pairs), projection);
      }
    });
    return;
  }
  const Index chunk = std::clamp<Index>(std::ssize(points_) / 4, 16, 384);
  for_each_chunk(execution, std::ssize(points_), chunk, [&](Index first, Index last) {
    RitzPairs leaders =
        projection.leaders(std::span(indices_).subspan(first, last - first), nullptr);
    for (Index i = first; i < last; ++i) {
      Point& point = points_[i];
      RitzPair& leader = leaders[i - first];
      point.converged = leader.residual <= projection.settings.tolerance;
      point.unfinished.assign(point.converged ? 0 : 1, 0);
      if (leader.vector.size() == 0) {
        leader.vector.setZero(projection.space.dimension());
        leader.weights.setZero(projection.space.family().count());
      }
      point.pairs = {std::move(leader)};
    }
  });
}

bool ActiveSet::is_done() const {
  return std::none_of(points_.begin(), points_.end(),
                      [](const Point& p) { return p.needs_work(); });
}

void ActiveSet::help_stragglers(Corrector& corrector, const Projection& projection) {
  if (!corrector.converges_quickly()) return;
  const auto is_sluggish = [&](const Point& point) {
    const double residual = point.pairs[point.unfinished[0]].residual;
    return point.times_helped == 0 && point.errors[0] > 0.03 * point.errors[2] && residual < 0.1 &&
           residual > 1e5 * projection.settings.tolerance && corrector.adapts_cheaply();
  };
  Point* slowest = nullptr;
  for (Point& point : points_) {
    if (whole_grid_ || !point.needs_work()) continue;
    if (point.iterations_without_progress < kPatience && !is_sluggish(point)) continue;
    if (slowest == nullptr || point.errors[0] > slowest->errors[0]) slowest = &point;
  }
  if (slowest == nullptr) return;
  slowest->abandoned = ++slowest->times_helped > kMostHelp;
  if (slowest->abandoned) return;
  corrector.adapt(projection.space, projection.parameters.values_at(slowest->point),
                  slowest->pairs[slowest->unfinished[0]]);
  // The others may gain from the new shift too.
  for (Point& point : points_) {
    point.iterations_without_progress = std::min(point.iterations_without_progress, kPatience / 2);
    point.errors[1] = kInfinity;
  }
}

MultiVector ActiveSet::look_beyond(Corrector& corrector, const Projection& projection) {
  for (Point& point : points_) {
    if (whole_grid_ || !point.converged || point.abandoned) continue;
    const Complex value = point.pairs[0].value;
    if (modulus(value - point.looked_beyond) <= 1e-7 * modulus(value)) continue;
    point.looked_beyond = value;
    MultiVector directions = corrector.look_beyond(
        projection.space, projection.parameters.values_at(point.point), point.pairs);
    if (directions.columns() == 0) continue;
    point.survey_due = true;
    point.iterations_without_progress = point.iterations_on_shadows = 0;
    return directions;
  }
  return {projection.space.family().layout, 0};
}

std::map<Index, RitzBlock> ActiveSet::blocks(const Corrector& corrector,
                                             const Projection& projection) const {
  std::map<Index, std::vector<const RitzPair*>> groups;
  for (const Point& point : points_) {
    if (whole_grid_) {
      groups[0].push_back(point.pairs.data());
    } else if (point.needs_work()) {
      for (const std::size_t i : point.unfinished) {
        groups[corrector.group_of(projection.space, point.pairs[i])].push_back(&point.pairs[i]);
      }
    }
  }

  const ProjectedFamily& space = projection.space;
  std::map<Index, RitzBlock> result;
  for (const auto& [group, pairs] : groups) {
    RitzBlock& block = result[group];
    block.vectors = side_by_side(pairs, space.dimension());
    block.weights.resize(space.family().count(), std::ssize(pairs));
    Vector relative(std::ssize(pairs));
    for (Index j = 0; j < relative.size(); ++j) {
      block.weights.col(j) = pairs[j]->weights;
      const double norm = pairs[j]->error * pairs[j]->mass;
      relative[j] =
          std::isfinite(norm) ? norm / pairs[j]->weights.cwiseAbs().dot(space.member_norms()) : 0;
      // Each of a few pairs counts alike, however far it has come.
      if (!whole_grid_ && norm > 0) block.weights.col(j) /= norm;
    }
    // An error in the eigenvectors comes back times the norm of the matrix.
    const double residual = whole_grid_
                                ? relative.norm() / std::sqrt(static_cast<double>(relative.size()))
                                : relative.minCoeff();
    block.eigenvector_tolerance = projection.settings.eigenvector_compression.value_or(
        std::clamp(1e-3 * residual, kEpsilon, 1e-3));
    block.residual_tolerance = projection.settings.residual_compression;
  }
  return result;
}

ComplexMatrix ActiveSet::wanted_vectors(Index dimension) const {
  std::vector<const RitzPair*> pairs;
  for (const Point& point : points_) {
    if (!point.pairs.empty()) pairs.push_back(point.pairs.data());
  }
  return side_by_side(pairs, dimension);
}

ComplexMatrix ActiveSet::rival_vectors(Index dimension, Index rivals) const {
  std::vector<const RitzPair*> pairs;
  for (const Point& point : points_) {
    for (Index i = 1; i <= rivals && i < std::ssize(point.pairs); ++i)
      pairs.push_back(&point.pairs[i]);
  }
  return side_by_side(pairs, dimension);
}

void ActiveSet::restrict_to(const Matrix& kept) {
  for (Point& point : points_) {
    for (RitzPair& pair : point.pairs) {
      pair.vector = multiply(kept.topRows(pair.vector.size()).transpose(), pair.vector);
    }
  }
}

Iteration ActiveSet::progress() const {
  Iteration iteration;
  iteration.points = std::ssize(points_);
  double squares = 0;
  for (const Point& point : points_) {
    if (point.pairs.empty()) continue;
    iteration.residual = std::max(iteration.residual, point.pairs[0].residual);
    squares += std::pow(point.pairs[0].error * point.pairs[0].mass, 2);
  }
  iteration.mean_residual = std::sqrt(squares / static_cast<double>(points_.size()));
  return iteration;
}

void ActiveSet::write(MapState& map) const {
  for (const Point& point : points_) {
    map.points[point.point] =
        point.pairs.empty() ? PointResult() : result_of(point.pairs[0], point.converged);
    map.set(point.point, kAnswered);
  }
}

std::vector<Index> choose_active(std::span<const Index> pending, Index count,
                                 const ParameterSet& parameters, const MapState& map) {
  constexpr std::size_t kShortlist = 4000;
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
      return std::pow(scored[i].first + kEpsilon, 0.25) * distance[i];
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
