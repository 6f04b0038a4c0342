#pragma once

#include <vector>

#include "models/parameter_set.hpp"

namespace rightmost::detail {

/// A tensor grid inside the full one.
struct GridLevel {
  /// For each axis, the positions on it that the level takes.
  std::vector<std::vector<Index>> positions;

  [[nodiscard]] Index size() const;
  /// Its points with the last axis fastest; `winding` turns back at the end of each line instead.
  [[nodiscard]] std::vector<Index> points(const ParameterSet& parameters, bool winding) const;
};

/// Ever finer grids, each with the ends of every axis, up to the full one.
std::vector<GridLevel> grid_levels(const ParameterSet& parameters, bool coarse_to_fine);

/// A distance between points: each axis has length 1.
double grid_distance(const ParameterSet& parameters, Index first, Index second);

}  // namespace rightmost::detail
