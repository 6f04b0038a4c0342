#pragma once

#include <string>

#include "solvers/problem.hpp"

namespace rightmost::detail {

/// Why a map of this problem by that method takes long, and what would shorten it.
std::string explain_effort(const Problem& problem, std::string_view method);
/// The same for a model whose modes or blocks are being found.
std::string explain_decomposition(Index states);

}  // namespace rightmost::detail
