#pragma once

#include "models/scalar.hpp"
#include "rightmost/results.hpp"

// The one place where bounds become words.

namespace rightmost::detail {

/// Whether the bounds pin the abscissa down. `size` is the modulus of the leading root, and `scale`
/// a rate typical of the system.
bool are_tight(Bounds bounds, double size, double scale, double tolerance);

/// The answer at a point from a proposed root and the proven bounds. `settled` says that the
/// proposer stands by the root as the rightmost, which counts only where the bounds are not tight.
PointResult judge(Complex root, double residual, bool settled, Bounds bounds, double scale,
                  double tolerance);

Verdict verdict_of(Status status, Bounds bounds);

}  // namespace rightmost::detail
