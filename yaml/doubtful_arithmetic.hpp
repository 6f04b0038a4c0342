#pragma once

#include <string>
#include <vector>

#include "yaml/node.hpp"

namespace rightmost::detail {

/// Warns of each sum or difference in the parameters and the model that may have been meant as
/// something else: two entries, a range, a tolerance, or a number in Fortran's spelling.
void warn_of_doubtful_arithmetic(const Node& root, std::vector<std::string>& warnings);

}  // namespace rightmost::detail
