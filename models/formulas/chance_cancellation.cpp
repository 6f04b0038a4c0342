#include "models/formulas/chance_cancellation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "models/explained_value.hpp"

namespace rightmost::detail {
namespace {

/// Where several modes meet, the first gets what cancels by chance.
int copies_by_chance(const std::vector<TransferColumn>& columns,
                     const std::vector<HiddenMode>& modes, std::size_t index,
                     std::span<const double> point) {
  const Complex pole = modes[index].root(point);
  int copies = hidden_copies(columns, point, pole).value_or(0) - modes[index].copies;
  for (std::size_t other = 0; other < modes.size() && copies > 0; ++other) {
    if (other == index || !are_same_root(modes[other].root(point), pole)) continue;
    copies = other < index ? 0 : copies - modes[other].copies;
  }
  return copies;
}

}  // namespace

std::vector<ChanceCancellation> find_chance_cancellations(
    const std::vector<TransferColumn>& columns, const std::vector<HiddenMode>& modes,
    const ParameterSet& parameters) {
  // A longer axis is searched at this many values from each end, where a gain of 0 usually is.
  constexpr Index kMostValues = 2000;
  std::vector<ChanceCancellation> found;
  for (std::size_t mode = 0; mode < modes.size(); ++mode) {
    ChanceCancellation most{mode, 0, {}, {}};
    for (const ParameterSet::Axis& axis : parameters.axes()) {
      std::vector<double> point = parameters.values_at(parameters.centre());
      for (Index position = 0; position < axis.size() && !axis.is_sample; ++position) {
        if (position == kMostValues) position = std::max(position, axis.size() - kMostValues);
        axis.write(position, point);
        const int copies = copies_by_chance(columns, modes, mode, point);
        if (copies <= most.copies) continue;
        const int parameter = axis.parameters[0];
        most = {mode, copies, modes[mode].root(point),
                fmt::format("{} = {}", parameters.names()[parameter], point[parameter])};
      }
    }
    if (most.copies > 0) found.push_back(std::move(most));
  }
  return found;
}

std::vector<HiddenMode> modes_by_chance(const std::vector<TransferColumn>& columns,
                                        const std::vector<HiddenMode>& modes,
                                        const ChanceCancellation& chance,
                                        const ParameterSet& parameters) {
  // An added root that is no root takes nothing out, and no model has one this far right.
  constexpr double kOutOfTheWay = 1e300;
  std::vector<int> all(parameters.names().size());
  std::iota(all.begin(), all.end(), 0);
  std::vector<HiddenMode> copies(chance.copies, modes[chance.mode]);
  for (int copy = 0; copy < chance.copies; ++copy) {
    const auto offset = [columns, modes, index = chance.mode, copy](std::span<const double> point) {
      return copies_by_chance(columns, modes, index, point) > copy ? 0 : kOutOfTheWay;
    };
    const auto slope = [](std::span<const double> /*point*/, int /*index*/) { return 0.0; };
    copies[copy].copies = 1;
    copies[copy].root.real = plus(
        copies[copy].root.real, Expression::callback({offset, slope, all}, callback_number(copy)));
  }
  return copies;
}

}  // namespace rightmost::detail
