#pragma once

#include <string>

namespace rightmost::cli {

/// A study of yaml/studies, or for no name the list of them. Throws InputError for an unknown one.
std::string example_text(const std::string& name);

}  // namespace rightmost::cli
