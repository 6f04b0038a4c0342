#pragma once

#include "solvers/problem.hpp"
#include "solvers/roots/root_finder.hpp"

namespace rightmost::detail {

/// The method that the options ask for, or for `auto` the one that suits the model. Throws
/// InputError if the model is ill-posed or the method does not fit it. `roots` is null for a
/// matrix model, and for one whose rows are spread over ranks.
Method choose_method(const Problem& problem, const PreparedModel* roots);

}  // namespace rightmost::detail
