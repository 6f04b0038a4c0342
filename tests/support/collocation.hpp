#pragma once

#include <vector>

#include "support/helpers.hpp"

namespace rightmost::test {

/// x' = sum of matrices[k] x(t - delays[k]), with matrices row after row.
struct SmallSystem {
  int size = 0;
  std::vector<Values> matrices;
  Values delays;

  [[nodiscard]] Study study() const;
  /// The same system in the coordinates `transform` x.
  [[nodiscard]] SmallSystem similar(const Values& transform) const;
  /// The same system with time counted in units that are `unit` times as long.
  [[nodiscard]] SmallSystem in_time_unit(double unit) const;
};

/// The rightmost root by Chebyshev collocation and Newton's method, with none of the library's
/// code.
Complex collocated_abscissa(const SmallSystem& system, int degree);

}  // namespace rightmost::test
