#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "solvers/boxes/cell_prover.hpp"

namespace rightmost::detail {

/// A small problem over two swept ranges, as it was read.
struct Plane {
  Problem problem;
  std::vector<ParameterRange> ranges;
};
/// Null for any other problem, and for one that wants no verification.
std::shared_ptr<const Plane> plane_of(const Problem& problem,
                                      std::span<const ParameterRange> ranges);

/// What is proven between the points of a plane.
struct ProvenChart {
  struct Tile {
    Sides sides;
    Side side = Side::unknown;
  };
  struct Crossing {
    std::array<double, 2> point{};
    double imag = 0;
  };
  /// They cover the plane.
  std::vector<Tile> tiles;
  /// The ends of the stable stretches on lines in both directions.
  std::vector<Crossing> boundary;
};
/// Takes a few seconds at most, on the calling thread.
ProvenChart prove_chart(const Plane& plane);

}  // namespace rightmost::detail
