#pragma once

#include <optional>

#include "yaml/node.hpp"

namespace rightmost::detail {

/// If the node is a matrix as MATLAB writes it, "[0 1; -1 -0.3]" with or without the quotes, the
/// same as a list of rows. Throws InputError if it is a faulty one.
std::optional<Node> pasted_rows(const Node& node);

/// Whether MATLAB would read the text as several numbers, and YAML reads it as their sum.
bool are_numbers_in_a_row(std::string_view text);

/// Whether MATLAB would read the text as several entries, as it does "k -1".
bool hides_a_signed_entry(std::string_view text);

}  // namespace rightmost::detail
