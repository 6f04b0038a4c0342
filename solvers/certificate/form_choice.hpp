#pragma once

#include "solvers/certificate/prepared_model.hpp"
#include "solvers/large/blocks/decoupling.hpp"

namespace rightmost::detail {

/// Gives a subsystem the cheapest reduced form that its structure allows and that a trial confirms,
/// if there is one. Or it returns the blocks that are to replace the subsystem.
std::optional<Decoupling> choose_form(const Problem& problem, Purpose purpose,
                                      PreparedSubsystem& subsystem);

}  // namespace rightmost::detail
