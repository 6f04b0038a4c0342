#pragma once

#include <span>
#include <utility>
#include <vector>

#include "solvers/design/design_evaluator.hpp"

namespace rightmost::detail {

using Spectrum = std::vector<CharacteristicRoot>;

/// The leading roots at two designs, at the point that is worst for the second. Where roots are
/// costly or impossible to list, there is just the one of the map, or none.
std::pair<Spectrum, Spectrum> compare_spectra(DesignEvaluator& evaluator,
                                              std::span<const double> before,
                                              std::span<const double> after,
                                              const Execution& execution);

}  // namespace rightmost::detail
