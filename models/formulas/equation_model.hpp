#pragma once

#include <functional>
#include <string>
#include <vector>

#include "models/formulas/formula_text.hpp"
#include "models/formulas/written_form.hpp"

namespace rightmost::detail {

/// Gives a first guess of the equilibrium for each of these unknowns.
using GuessReader = std::function<std::vector<Expression>(const std::vector<std::string>&)>;

/// The equations as a model, linearized about an equilibrium if they are nonlinear. Throws
/// InputError.
WrittenForm equation_model(std::vector<FormulaText> equations, const Symbols& symbols,
                           const ParameterSet& parameters, const GuessReader& read_guess,
                           const std::string& place);

}  // namespace rightmost::detail
