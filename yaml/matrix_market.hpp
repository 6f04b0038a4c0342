#pragma once

#include <filesystem>

#include "yaml/document.hpp"

namespace rightmost::detail {

/// Reads a real Matrix Market file in coordinate or array format. `place` is where it is named.
StoredMatrix read_matrix_market(const std::filesystem::path& path, const std::string& place);

}  // namespace rightmost::detail
