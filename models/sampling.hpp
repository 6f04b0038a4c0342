#pragma once

#include <cstdint>
#include <vector>

#include "models/scalar.hpp"

namespace rightmost::detail {

struct Distribution {
  enum class Kind { uniform, normal };
  Kind kind = Kind::uniform;
  /// The two ends, or the mean and the standard deviation.
  double first = 0;
  double second = 1;
};

/// For each distribution a column of `count` values, from Sobol points with Owen's scrambling.
std::vector<std::vector<double>> sobol_sample(const std::vector<Distribution>& distributions,
                                              Index count, std::uint64_t seed);

/// An order of scattered points, given by columns, in which most are close to the one before.
std::vector<Index> short_path_through(const std::vector<std::vector<double>>& columns);

}  // namespace rightmost::detail
