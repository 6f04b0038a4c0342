#pragma once

#include <vector>

#include "models/written_model.hpp"
#include "solvers/forms/delay_system.hpp"

namespace rightmost::detail {

/// A dense delay system, with how far the members of its family lie from it.
struct UncertainSystem {
  /// Bounds on the errors of a tap, entry by entry. Its matrices have the shapes of the tap's.
  using Error = DelaySystem::Tap;
  /// In a cell, a member adds any multiple of `matrix` up to `size` to one matrix of a tap.
  struct Variation {
    Matrix matrix;
    double size = 0;
    std::size_t tap = 0;
    bool derivative = false;
  };

  UncertainSystem() = default;
  /// A system that is known exactly.
  explicit UncertainSystem(DelaySystem exact);
  /// `varying` flags the shapes that become variations, and may be empty. The radii of the others
  /// go into the errors.
  UncertainSystem(const WrittenModel& model, const Coefficients& coefficients,
                  const std::vector<bool>& varying = {});

  [[nodiscard]] Index size() const { return centre.size(); }
  /// At least the modulus of the exponential of a tap, for every member, on or right of a line.
  [[nodiscard]] double weight_bound(std::size_t tap, double real) const;
  /// Whether every member is x' = sum of A x(t - delay).
  [[nodiscard]] bool is_explicit() const;
  /// Whether the errors or variations let an entry of a matrix differ, and by how much.
  [[nodiscard]] Matrix deviation(std::size_t tap, bool derivative) const;

  /// These leave the roots as they are. The scales must be powers of 2.
  void transpose();
  void scale(const Vector& rows, const Vector& columns);

  /// Its delays need not be distinct.
  DelaySystem centre;
  std::vector<Error> errors;
  std::vector<Variation> variations;
};

}  // namespace rightmost::detail
