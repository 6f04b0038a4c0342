#pragma once

#include <optional>

#include "solvers/forms/uncertain_system.hpp"

namespace rightmost::detail {

/// The radius of a disc around s in which every member has exactly `multiplicity` roots, if T(s)
/// has nearly that many null vectors: docs/verification.md, (M5). `inverse` is that of T(s), or of
/// a matrix close to it. The system must have no variations.
std::optional<double> enclosing_radius(const UncertainSystem& system, Complex s, int multiplicity,
                                       const ComplexMatrix& inverse);

}  // namespace rightmost::detail
