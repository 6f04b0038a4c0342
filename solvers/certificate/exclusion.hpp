#pragma once

#include <span>
#include <vector>

#include "solvers/certificate/abscissa.hpp"

namespace rightmost::detail {

/// A disc at an excluded root, with the roots of all copies of its subsystem.
struct ExcludedDisc {
  /// The excluded root.
  double value = 0;
  Disc disc;
  std::size_t subsystem = 0;
};

/// Takes one root out of the nearest disc for each of `excluded`, and joins the roots that are left
/// to `abscissa`. Gives a value for which there was no root, if there is one.
std::optional<double> remove_excluded(std::span<const double> excluded,
                                      std::vector<ExcludedDisc> discs, Abscissa& abscissa);

}  // namespace rightmost::detail
