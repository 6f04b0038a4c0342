#pragma once

#include <filesystem>
#include <functional>
#include <iosfwd>

namespace rightmost::detail {

using Writer = std::function<void(std::ostream&)>;

/// Whether the name leads to a pipe, a device or an open descriptor, as /dev/stdout does.
bool is_stream(const std::filesystem::path& path);

/// Writes beside `path` and renames, so that the file appears whole or stays as it was. A stream is
/// written directly. Throws InputError.
void write_atomically(const std::filesystem::path& path, const Writer& write);

/// Throws InputError if that would fail for want of a folder or a permission, so that a long run
/// does not end in it.
void check_writable(const std::filesystem::path& path);

}  // namespace rightmost::detail
