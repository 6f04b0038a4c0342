#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "solvers/kernels/point_rows.hpp"
#include "solvers/pra/ritz_pairs.hpp"

namespace rightmost::detail {

/// The paper's reduced eigenvalue problem V^T T(w, s) V x = 0, solved along a path of points. An
/// object serves one thread, and one state of the search space.
class ProjectedProblem {
 public:
  virtual ~ProjectedProblem() = default;

  /// The leading pairs at a point, perhaps unmeasured, from the whole spectrum. `previous` holds
  /// earlier pairs of this point, if any. Empty if the problem cannot be solved.
  virtual RitzPairs solve(std::span<const double> values, const RitzPairs& previous) = 0;
  /// The pairs that earlier ones of this point have become, best first and unmeasured. Empty if
  /// one of them is lost.
  virtual RitzPairs refine(std::span<const double> values, std::span<const RitzPair> previous) = 0;
  /// The wanted pair at a point of a path, by cheaper means from the point before. Gives nothing
  /// where it cannot be sure of its branch, and solve() is due.
  virtual std::optional<RitzPair> follow(const PointValues& path, Index point) = 0;
  /// Stops following the pairs of the last solve() that are not among `kept`.
  virtual void keep_following(const RitzPairs& kept) = 0;
};

using ProjectionFactory = std::function<std::unique_ptr<ProjectedProblem>(const ProjectedFamily&)>;

/// Which Ritz values are candidates.
struct SelectionRule {
  Target target;
  Index candidates = 5;
  /// If set, the candidates are the values nearest this shift, and the target only ranks them.
  /// The outermost Ritz values of a generator are spurious.
  std::optional<double> near_shift;
};

/// For a family without delays.
ProjectionFactory pencil_projections(const SelectionRule& rule, double tolerance);
/// For a family with delays. The rightmost root is confirmed by a count at every point.
ProjectionFactory delay_projections(double tolerance);

}  // namespace rightmost::detail
