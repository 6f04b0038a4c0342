#pragma once

#include <optional>
#include <vector>

#include "solvers/map_state.hpp"
#include "solvers/sparse_problem.hpp"

namespace rightmost::detail {

/// What a spot check has found at one point.
struct Finding {
  Index point = 0;
  PointSpectrum spectrum;
  /// The answer, if a count of the full system stands behind it.
  std::optional<PointResult> verified;
  Bounds bounds = {};
};

/// The findings of all ranks, in the order of the ranks. Each rank must hold all rows of `layout`.
std::vector<Finding> gather_findings(const std::vector<Finding>& own, const Communicator& ranks,
                                     const Layout& layout);

}  // namespace rightmost::detail
