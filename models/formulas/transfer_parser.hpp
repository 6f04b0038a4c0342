#pragma once

#include "models/formulas/formula_text.hpp"
#include "models/formulas/fraction.hpp"
#include "models/formulas/samples.hpp"

namespace rightmost::detail {

/// Reads a function of s. An advance, exp(+s delay), becomes a factor of the denominator. Throws
/// InputError.
Fraction parse_transfer_function(const FormulaText& source, const Symbols& symbols,
                                 const Samples& samples);

}  // namespace rightmost::detail
