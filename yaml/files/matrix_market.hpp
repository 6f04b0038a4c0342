#pragma once

#include "yaml/files/line_reader.hpp"
#include "yaml/files/stored_matrix.hpp"

namespace rightmost::detail {

/// Whether one of the first lines is the banner of the format.
bool has_matrix_market_banner(LineReader lines);

/// Reads a real Matrix Market file in coordinate or array format.
StoredMatrix read_matrix_market(const LineReader& lines);

}  // namespace rightmost::detail
