#pragma once

#include <span>

#include "models/parameter_set.hpp"
#include "rightmost/results.hpp"

namespace rightmost::detail {

Statistics statistics_of(std::span<const PointResult> points, const ParameterSet& parameters);

}  // namespace rightmost::detail
