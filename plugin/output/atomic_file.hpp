#pragma once

#include <filesystem>
#include <functional>
#include <iosfwd>

namespace rightmost::detail {

/// Writes beside `path` and renames, so that the file appears whole or stays as it was. A device
/// or a pipe is written directly. Throws InputError.
void write_atomically(const std::filesystem::path& path,
                      const std::function<void(std::ostream&)>& write);

/// Throws InputError if that would fail for want of a folder or a permission, so that a long run
/// does not end in it.
void check_writable(const std::filesystem::path& path);

}  // namespace rightmost::detail
