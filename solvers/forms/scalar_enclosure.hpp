#pragma once

#include "solvers/forms/characteristic_function.hpp"
#include "solvers/forms/taylor_model.hpp"

namespace rightmost::detail {

/// A root that is known this well, relative to its size and the scale, needs no higher precision.
inline constexpr double kSharpRoot = 1e-12;

/// CharacteristicFunction::enclose for an expansion, by Rouche's theorem on its Taylor model.
/// `has_digits` says whether the model can raise its precision.
std::optional<Disc> enclose_roots(TaylorModel& model, Complex s, int multiplicity, double scale,
                                  bool has_digits);

}  // namespace rightmost::detail
