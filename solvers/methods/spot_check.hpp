#pragma once

#include "solvers/methods/finding.hpp"
#include "solvers/methods/pointwise.hpp"

namespace rightmost::detail {

/// Guards a map from a shared space against branches that the space never saw, by solving a few
/// points on their own. What they find enlarges the space, and the map is made again.
class SpotCheck {
 public:
  /// With `roots`, the points are solved and counted on the full characteristic matrix.
  SpotCheck(SparseProblem& sparse, const PreparedModel* roots);

  /// What the checked points of a matrix problem say of a shared space.
  enum class Outlook { one_mode, several_modes, unsettled };
  /// Makes the first checks of run() before there is a map.
  Outlook look_ahead(const Execution& execution, const MapState& map);

  /// `loop` is null if its space cannot take the model's eigenvectors. Returns false if a
  /// disagreement remains; then no answer of the map can be trusted.
  bool run(GreedyPra* loop, const Execution& execution, MapState& map);

 private:
  enum class Depth { glance, full };
  Finding examine(Index point, const MapState& map, Depth depth);
  /// Ranks that do not share the rows share out the points. Glances end at the first unsettled one.
  std::vector<Finding> examine_all(const std::vector<Index>& points, const Execution& execution,
                                   const MapState& map, Depth depth);
  /// The checks made ahead, if there are any, and else new ones.
  std::vector<Finding> findings_at(std::vector<Index> points, const Execution& execution,
                                   const MapState& map);
  [[nodiscard]] bool are_settled(const std::vector<Finding>& findings) const;
  [[nodiscard]] bool contradicts(const Finding& finding, const MapState& map) const;
  /// Whether the map claims a better eigenvalue than the point has. Far from normal, a value can
  /// have a tiny residual and be none.
  bool disowns(const Finding& finding, const MapState& map);
  /// The eigenvectors of a finding that the space lacks, and that may lead somewhere.
  [[nodiscard]] MultiVector missing_vectors(const Finding& finding, const MultiVector& space,
                                            const MapState& map) const;
  [[nodiscard]] Index check_count() const;

  SparseProblem* sparse_;
  const PreparedModel* roots_;
  PointSolver solver_;
  std::vector<Finding> made_ahead_;
};

}  // namespace rightmost::detail
