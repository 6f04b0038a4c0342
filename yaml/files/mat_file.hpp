#pragma once

#include <filesystem>
#include <string>

#include "yaml/files/stored_matrix.hpp"

namespace rightmost::detail {

/// Whether the file is in a binary format of MATLAB. Version 4 has no mark, so its name counts too.
bool is_matlab_file(const std::filesystem::path& path);

/// Reads the real matrix that `selector` names. `place` is where the file is named.
StoredMatrix read_mat_file(const std::string& file, const std::string& selector,
                           const std::string& place);

}  // namespace rightmost::detail
