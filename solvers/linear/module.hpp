#pragma once

namespace rightmost::detail {

/// The address of `symbol` in a module that lies beside the library or the program, or in the
/// library folder of the program. Throws std::runtime_error.
void* load_from_module(const char* file, const char* symbol);

}  // namespace rightmost::detail
