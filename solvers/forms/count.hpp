#pragma once

#include <optional>
#include <vector>

#include "solvers/forms/characteristic_function.hpp"

namespace rightmost::detail {

/// A point where f was sampled, and f / f' there. A small step betrays a root close by.
struct Hint {
  Complex point;
  Complex step;
};

/// Every member has this many roots right of the line, and none on it.
struct CountedLine {
  double real = 0;
  Index roots = 0;
};

/// The number of roots with Re s > `line`, with multiplicity and both half planes, by the argument
/// principle. The samples vouch for overlapping stretches of the line, so no turn is missed.
/// Gives nothing if the line passes within rounding of a root or needs more than `max_samples`.
/// Either way `hints` receives the samples, in rising order.
std::optional<Index> count_right_of(CharacteristicFunction& f, double line, Index max_samples,
                                    std::vector<Hint>& hints);

}  // namespace rightmost::detail
