#pragma once

#include <string>
#include <vector>

#include "models/formulas/hidden_modes.hpp"

namespace rightmost::detail {

/// A pole that cancels at some points of a study only, as that of kp + ki/s where ki is 0.
struct ChanceCancellation {
  /// An index into the modes, and the most copies that cancel beyond those it always loses.
  std::size_t mode = 0;
  int copies = 0;
  /// The pole and a point at which it cancels.
  Complex pole;
  std::string where;
};

/// Looks along each axis, through the centre of the study.
std::vector<ChanceCancellation> find_chance_cancellations(
    const std::vector<TransferColumn>& columns, const std::vector<HiddenMode>& modes,
    const ParameterSet& parameters);

/// A mode for each copy, which is the pole wherever that copy cancels, and no root elsewhere.
std::vector<HiddenMode> modes_by_chance(const std::vector<TransferColumn>& columns,
                                        const std::vector<HiddenMode>& modes,
                                        const ChanceCancellation& chance,
                                        const ParameterSet& parameters);

}  // namespace rightmost::detail
