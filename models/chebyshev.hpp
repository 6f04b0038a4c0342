#pragma once

#include "models/dense.hpp"

namespace rightmost::detail {

/// Polynomials of degree M on the history interval [-length, 0], held by their values at the
/// M + 1 Chebyshev points. Node 0 is the present.
class ChebyshevMesh {
 public:
  ChebyshevMesh(int degree, double length);

  [[nodiscard]] Index size() const { return angles_.size(); }
  /// Maps values at the nodes to derivatives at the nodes.
  [[nodiscard]] Matrix differentiation() const;
  /// The weights that give the value at time -delay.
  [[nodiscard]] Vector interpolation(double delay) const;

 private:
  /// Half the angle of each node, which lies at -length sin^2.
  Vector angles_;
  Vector barycentric_;
  double length_;
};

/// The degree at which the mesh represents exp(s t) to `tolerance` for all |s| length <= `phase`.
int chebyshev_degree_for(double phase, double tolerance);

}  // namespace rightmost::detail
