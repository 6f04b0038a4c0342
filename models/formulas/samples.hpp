#pragma once

#include <vector>

#include "models/expression.hpp"
#include "models/parameter_set.hpp"

namespace rightmost::detail {

/// Values of all parameters at which to ask what holds throughout a study.
class Samples {
 public:
  explicit Samples(const ParameterSet& parameters);

  /// The first ones are scattered, so that nothing holds there by chance. The last two are corners.
  [[nodiscard]] const std::vector<std::vector<double>>& points() const { return points_; }
  /// Whether it is negative at some of them, and positive at none.
  [[nodiscard]] bool is_negative(const Expression& expression) const;

 private:
  std::vector<std::vector<double>> points_;
};

}  // namespace rightmost::detail
