#pragma once

#include <span>

#include "solvers/forms/expansion.hpp"

namespace rightmost::detail {

/// The determinant at one point, expanded in rational arithmetic. Coefficients that cancel are
/// gone, equal delays are one, and a common delay is divided out. Its radii cover only functions
/// such as exp, and the difference between the two readings of a number: docs/verification.md,
/// (A4).
Expansion exact_expansion(const WrittenModel& model, const DeterminantPlan& plan,
                          std::span<const double> parameters);

}  // namespace rightmost::detail
