#pragma once

#include <string>
#include <vector>

#include "yaml/files/data_file.hpp"
#include "yaml/files/stored_matrix.hpp"

namespace rightmost::detail {

/// Reads a matrix in any of the formats. The warnings are added even if it then throws.
FileMatrix read_matrix_file(const FileReference& reference, std::vector<std::string>& warnings);

/// The same for the bytes of a file that is not in a binary format of MATLAB.
FileMatrix read_matrix_bytes(std::string bytes, const FileReference& reference,
                             std::vector<std::string>& warnings);

}  // namespace rightmost::detail
