#pragma once

#include <string>
#include <vector>

#include "models/model.hpp"

namespace rightmost::detail {

/// The points at which a coefficient or a delay is not finite.
struct UndefinedPoints {
  /// By point; empty if there is none.
  std::vector<bool> flags;
  /// A warning that names the place and the first such point.
  std::string reason;
};

/// Throws InputError if no point is left, or if a delay is negative at any.
UndefinedPoints find_undefined_points(const Model& model, const ParameterSet& parameters);

}  // namespace rightmost::detail
