#include "models/formulas/samples.hpp"

#include <algorithm>

#include "models/hash.hpp"

namespace rightmost::detail {

Samples::Samples(const ParameterSet& parameters) {
  constexpr int kScattered = 4;
  // How far a design variable is moved from its start, for a start of size 1.
  constexpr double kDesignReach = 0.25;
  std::vector<double> least = parameters.values_at(0);
  std::vector<double> most = least;
  for (const auto& axis : parameters.axes()) {
    for (std::size_t i = 0; i < axis.parameters.size(); ++i) {
      const auto [low, high] = std::ranges::minmax(axis.columns[i]);
      least[axis.parameters[i]] = low;
      most[axis.parameters[i]] = high;
    }
  }
  for (const auto& [parameter, lower, upper] : parameters.design()) {
    const double start = least[parameter];
    const double reach = kDesignReach * (start == 0 ? 1 : std::abs(start));
    least[parameter] = std::max(lower, start - reach);
    most[parameter] = std::min(upper, start + reach);
  }
  for (int sample = 0; sample < kScattered; ++sample) {
    std::vector<double>& point = points_.emplace_back(least);
    for (std::size_t i = 0; i < point.size(); ++i) {
      const double share = std::ldexp(static_cast<double>((Hash() << sample << i).value()), -64);
      point[i] += share * (most[i] - least[i]);
    }
  }
  points_.push_back(std::move(least));
  points_.push_back(std::move(most));
}

bool Samples::is_negative(const Expression& expression) const {
  return std::ranges::any_of(points_, [&](const auto& point) { return expression(point) < 0; }) &&
         std::ranges::none_of(points_, [&](const auto& point) { return expression(point) > 0; });
}

}  // namespace rightmost::detail
