#pragma once

#include <stdexcept>

#include "solvers/forms/delay_system.hpp"

namespace rightmost::detail {

/// The system has no spectral abscissa that decides its stability; `what()` gives the reason.
class IllPosed : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A system with the same roots whose first `order` equations read x' = ... and whose others read
/// 0 = -x + delayed terms.
struct NormalForm {
  DelaySystem system;
  Index order = 0;

  /// Whether it is x' = sum of A x(t - delay), without algebraic equations or delayed derivatives.
  [[nodiscard]] bool is_explicit() const;
  /// What a tap adds to the difference equation x = sum of H x(t - delay) of the fastest motion.
  [[nodiscard]] Matrix difference_matrix(const DelaySystem::Tap& tap) const;
};

/// Throws IllPosed unless the system is retarded or neutral, and of index at most one.
/// It takes a cancellation to rounding level for an exact one, unless the mass is known to be
/// regular, so no bound may rest on it.
NormalForm normal_form(DelaySystem system, bool regular_mass = false);

}  // namespace rightmost::detail
