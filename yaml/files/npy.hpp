#pragma once

#include <string>
#include <string_view>

#include "yaml/files/saved_value.hpp"

namespace rightmost::detail {

inline constexpr std::string_view kNpyMagic = "\x93NUMPY";

/// A NumPy array; one dimension gives a column.
SavedValue open_npy(std::string contents, const std::string& name);

}  // namespace rightmost::detail
