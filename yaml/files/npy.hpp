#pragma once

#include <string>
#include <string_view>

#include "yaml/files/stored_matrix.hpp"

namespace rightmost::detail {

inline constexpr std::string_view kNpyMagic = "\x93NUMPY";

/// Reads a real NumPy array of up to two dimensions; one dimension gives a column.
StoredMatrix read_npy(std::string_view bytes, const std::string& name);

}  // namespace rightmost::detail
