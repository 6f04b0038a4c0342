#pragma once

#include <vector>

#include "yaml/node.hpp"

namespace rightmost::detail {

/// Throws InputError if a comma between the entries of a list looks like a decimal mark: in
/// [0,5, 1] the commas differ, and in [1,05] the zero has no other reason.
void refuse_decimal_commas(const std::vector<Node>& items);

}  // namespace rightmost::detail
