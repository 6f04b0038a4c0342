#pragma once

#include <cstdint>
#include <vector>

#include "models/parameter_set.hpp"
#include "rightmost/results.hpp"

namespace rightmost::detail {

/// What has happened at a point. Checkpoints store these bits.
enum Mark : std::uint8_t {
  /// The method has given its answer, or has given up.
  kAnswered = 1,
  /// The answer went through the root count.
  kCounted = 2,
  kRepaired = 4,
  kIllPosed = 8,
  /// The search space has grown since the answer was given.
  kStale = 16,
  /// The count showed a simple root that no other is level with.
  kSimple = 32,
};

/// A map in the making. Every rank holds all of it.
struct MapState {
  explicit MapState(Index size = 0) : points(size), bounds(size), marks(size, 0) {}

  [[nodiscard]] bool has(Index point, Mark mark) const { return (marks[point] & mark) != 0; }
  void set(Index point, Mark mark, bool on = true) {
    marks[point] = static_cast<std::uint8_t>(on ? marks[point] | mark : marks[point] & ~mark);
  }
  [[nodiscard]] Complex value(Index point) const {
    return {points[point].real, points[point].imag};
  }

  /// The points that lack a mark, each next to the one before where possible.
  [[nodiscard]] std::vector<Index> lacking(Mark mark, const ParameterSet& parameters) const {
    std::vector<Index> selected;
    selected.reserve(points.size());
    for (Index step = 0; step < parameters.size(); ++step) {
      if (const Index point = parameters.walk(step); !has(point, mark)) selected.push_back(point);
    }
    return selected;
  }

  /// In grid order.
  std::vector<PointResult> points;
  std::vector<Bounds> bounds;
  std::vector<std::uint8_t> marks;
  Summary summary;
};

}  // namespace rightmost::detail
