#pragma once

#include <cstddef>
#include <filesystem>
#include <limits>
#include <string>
#include <string_view>

namespace rightmost::detail {

/// The bytes of a file. Throws InputError at `place` if it cannot be read or has more than `most`.
std::string read_file(const std::filesystem::path& path, const std::string& place,
                      std::size_t most = std::numeric_limits<std::size_t>::max());

/// The bytes of a text file as UTF-8, whatever its encoding, made plain. Throws InputError at
/// `name` if they are no text.
std::string decode_text(std::string bytes, const std::string& name);

/// With plain line feeds, spaces and minus signs.
std::string plain_text(std::string text);

std::string_view trimmed(std::string_view text, std::string_view unwanted = " \t");

}  // namespace rightmost::detail
