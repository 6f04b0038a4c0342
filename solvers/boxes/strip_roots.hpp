#pragma once

#include <span>
#include <vector>

#include "rightmost/results.hpp"
#include "solvers/certificate/prepared_model.hpp"

namespace rightmost::detail {

/// The roots with Re s >= `line` and Im s from 0 to `height` at one point, rightmost first and
/// complete by a count, however many lie higher up. It throws like RootList::right_of().
std::vector<CharacteristicRoot> roots_in_strip(const PreparedModel& model,
                                               std::span<const double> parameters, double line,
                                               double height);

}  // namespace rightmost::detail
