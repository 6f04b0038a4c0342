#pragma once

#include <cstddef>
#include <filesystem>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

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

/// Of the letters A to Z.
std::string lowercase(std::string_view text);

/// What stands between blanks.
std::vector<std::string_view> words_of(std::string_view line, std::string_view blanks = " \t");

}  // namespace rightmost::detail
