#pragma once

#include <string>

#include "yaml/node.hpp"

namespace rightmost::detail {

/// YAML text as a tree, with aliases and merge keys written out. Throws InputError, which names
/// `source`, and the line and column if the text `has_lines`.
Node parse_yaml(const std::string& text, const std::string& source, bool has_lines);

}  // namespace rightmost::detail
