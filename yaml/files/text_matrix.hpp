#pragma once

#include <string>
#include <vector>

#include "yaml/files/line_reader.hpp"
#include "yaml/files/stored_matrix.hpp"

namespace rightmost::detail {

/// Reads a matrix from delimited text, a row a line.
FileMatrix read_text_matrix(const LineReader& lines, std::vector<std::string>& warnings);

}  // namespace rightmost::detail
