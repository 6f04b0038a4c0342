#pragma once

#include <filesystem>
#include <string>

#include "yaml/files/stored_matrix.hpp"

namespace rightmost::detail {

/// Reads a full or sparse real matrix from a MATLAB file. `variable` may be empty if there is only
/// one. `place` is where the file is named.
StoredMatrix read_mat_file(const std::filesystem::path& path, const std::string& variable,
                           const std::string& place);

}  // namespace rightmost::detail
