#pragma once

#include <vector>

#include "models/scalar.hpp"

namespace rightmost::detail {

/// A computed number, and the sum of the moduli of what was added up to it.
struct Tally {
  Complex value;
  double size = 0;

  static Tally of(Complex number) { return {number, modulus(number)}; }
  /// Whether it is zero but for the rounding of its parts: docs/verification.md, (W1).
  [[nodiscard]] bool has_cancelled() const {
    // Covers the rounding of some dozens of operations, and no digit that was typed on purpose.
    constexpr double kLeftOver = 1e-14;
    return modulus(value) <= kLeftOver * size && size < kInfinity;
  }
  void add_product(const Tally& a, const Tally& b) {
    value += a.value * b.value;
    size += a.size * b.size;
  }
};

using TallyRows = std::vector<std::vector<Tally>>;

bool is_finite(const TallyRows& rows);
/// The rank, where only what has cancelled counts as zero. So it does not depend on units.
int rank_of(TallyRows rows);

}  // namespace rightmost::detail
