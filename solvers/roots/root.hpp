#pragma once

#include "models/scalar.hpp"

namespace rightmost::detail {

/// A root in the closed upper half plane; a complex one stands for its conjugate too. Roots that
/// rounding cannot tell apart form one, at their mean.
struct Root {
  Complex value;
  /// Never more than the true multiplicity; exact once `counted`.
  int multiplicity = 1;
  double residual = 0;
  /// The radius within which rounding leaves the root, or roots, undetermined.
  double uncertainty = 0;
  bool counted = false;

  /// How many roots of the whole plane this stands for.
  [[nodiscard]] Index weight() const { return value.imag() == 0 ? multiplicity : 2 * multiplicity; }
};

/// A root to be left out of the abscissa, in the closed upper half plane. It is one root: a
/// conjugate pair is listed twice.
struct Excluded {
  Complex value;
  /// How far rounding may have moved it.
  double slack = 0;
  /// Whether the user says that it is a root. If not, rewriting the model has made it one.
  bool is_claimed = true;

  [[nodiscard]] bool is_near(Complex root, double uncertainty) const {
    return modulus(root - value) <= slack + uncertainty;
  }
};

}  // namespace rightmost::detail
