#pragma once

#include <array>
#include <numbers>

#include "models/scalar.hpp"

namespace rightmost::detail {

/// A node of the trapezoidal rule on a circle: the integral of g over 2 pi i is the sum of
/// weight g(centre + offset).
struct ContourNode {
  Complex offset;
  Complex weight;
};

/// None lies on the real axis through the centre. A pole at twice the radius leaves an error of
/// 2^-16.
inline auto contour_nodes(double radius) {
  constexpr int kNodes = 16;
  std::array<ContourNode, kNodes> nodes;
  for (int node = 0; node < kNodes; ++node) {
    const Complex offset = std::polar(radius, std::numbers::pi * (2 * node + 1) / kNodes);
    nodes[node] = {offset, offset / static_cast<double>(kNodes)};
  }
  return nodes;
}

}  // namespace rightmost::detail
