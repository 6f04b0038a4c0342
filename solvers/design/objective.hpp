#pragma once

#include <cstdint>

namespace rightmost::detail {

/// What a design is judged by.
struct Objective {
  enum class Kind { nominal, mean, worst };
  Kind kind = Kind::nominal;
  /// For `mean`: the weight of the variance that is added to it.
  double variance_weight = 0;
  /// For `worst`: whether the ranges count as whole intervals, and not just at their points.
  bool over_box = false;
};

struct OptimizerOptions {
  /// The first start is the study's own; the others are drawn. 0 leaves their number open.
  int starts = 0;
  int max_iterations = 300;
  std::uint64_t seed = 0;
};

}  // namespace rightmost::detail
