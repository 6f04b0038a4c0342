#pragma once

#include <string>
#include <vector>

#include "models/formulas/rest_equations.hpp"
#include "models/parameter_set.hpp"

namespace rightmost::detail {

/// Each unknown of the equilibrium near `guess`, as a function of the parameters alone: it does not
/// depend on the order of the points. It is undefined, with a reason, where the branch has ended.
/// Throws InputError at `place` if Newton's method finds none.
std::vector<Expression> find_equilibrium(RestEquations equations,
                                         const std::vector<Expression>& guess,
                                         const ParameterSet& parameters, const std::string& place);

}  // namespace rightmost::detail
