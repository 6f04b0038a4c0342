#pragma once

#include "yaml/files/line_reader.hpp"
#include "yaml/files/stored_matrix.hpp"

namespace rightmost::detail {

/// Reads a matrix from delimited text, a row a line.
StoredMatrix read_text_matrix(const LineReader& lines);

}  // namespace rightmost::detail
