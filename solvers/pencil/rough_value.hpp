#pragma once

#include "models/scalar.hpp"

namespace rightmost::detail {

/// An eigenvalue in the upper half plane that has not been checked on the sparse matrices.
struct RoughValue {
  Complex value;
  /// How far it is off, if it is well conditioned.
  double error = 0;
  /// Whether it may be what rounding has made of an infinite eigenvalue.
  bool possibly_infinite = false;
};

/// In multiples of a shift or a typical rate. Rounding brings an infinite eigenvalue of index one
/// in to about 1e15, and one of index two to about 1e7. From here up, a value must prove itself
/// finite.
inline constexpr double kPossiblyInfinite = 1e4;

}  // namespace rightmost::detail
