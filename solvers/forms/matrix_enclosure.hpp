#pragma once

#include <functional>
#include <optional>

#include "solvers/forms/uncertain_system.hpp"

// Discs around the roots of a small matrix function T: docs/verification.md, (M5).

namespace rightmost::detail {

/// Bounds, entry by entry and for all members, in a disc around s.
struct DiscBounds {
  /// Of T(s) and T'(s) as computed, and of products with them. The first also covers any analytic
  /// matrix that a member adds in the disc.
  Matrix value_error, slope_error;
  /// Of T' and T'' in the disc.
  Matrix slope, curvature;
};

/// T near a point s.
struct LocalMatrix {
  ComplexMatrix value, slope;
  /// For the radius of a disc.
  std::function<DiscBounds(double)> bounds;
};

/// It refers to the system, which must have no variations.
LocalMatrix local_matrix(const UncertainSystem& system, Complex s);

/// The radius of a disc around s in which every member has exactly `multiplicity` roots, if T(s)
/// has nearly that many null vectors. `inverse` is that of T(s), or of a matrix close to it.
std::optional<double> enclosing_radius(const LocalMatrix& local, int multiplicity,
                                       const ComplexMatrix& inverse);

/// The same for one root, given that every member maps `vector` to at most
/// `residual`. The `slope_error` must then cover the difference quotients of the members.
std::optional<double> enclosing_radius(const LocalMatrix& local, const ComplexVector& vector,
                                       const Vector& residual);

}  // namespace rightmost::detail
