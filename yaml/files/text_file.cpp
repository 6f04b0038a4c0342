#include "yaml/files/text_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <boost/locale/encoding_utf.hpp>
#include <cerrno>
#include <fstream>
#include <iterator>
#include <system_error>

#include "models/limits.hpp"
#include "rightmost/error.hpp"

namespace rightmost::detail {
namespace {

template <class Unit>
std::string from_wide(std::string_view bytes, bool little_endian) {
  std::basic_string<Unit> units(bytes.size() / sizeof(Unit), 0);
  for (std::size_t i = 0; i < units.size() * sizeof(Unit); ++i) {
    const std::size_t within = i % sizeof(Unit);
    const std::size_t shift = 8 * (little_endian ? within : sizeof(Unit) - 1 - within);
    units[i / sizeof(Unit)] |=
        static_cast<Unit>(static_cast<char32_t>(static_cast<unsigned char>(bytes[i])) << shift);
  }
  return boost::locale::conv::utf_to_utf<char>(units);
}

/// Bytes that are not UTF-8 count as Windows-1252, which holds Latin-1.
std::string from_narrow(std::string bytes) {
  namespace utf = boost::locale::utf;
  if (std::all_of(bytes.begin(), bytes.end(), [](unsigned char c) { return c < 0x80; }))
    return bytes;
  constexpr std::u32string_view kFrom0x80 = U"€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ";
  std::string text;
  for (auto next = bytes.cbegin(); next != bytes.cend();) {
    const auto first = next;
    utf::code_point letter = utf::utf_traits<char>::decode(next, bytes.cend());
    if (letter == utf::illegal || letter == utf::incomplete) {
      letter = static_cast<unsigned char>(*first);
      if (letter - 0x80 < kFrom0x80.size()) letter = kFrom0x80[letter - 0x80];
      next = first + 1;
    }
    utf::utf_traits<char>::encode(letter, std::back_inserter(text));
  }
  return text;
}

std::string decoded(std::string bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return from_wide<char32_t>(bytes, true);
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return from_wide<char32_t>(bytes, false);
  const bool wide = bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0);
  if (bytes.starts_with("\xFF\xFE") || (wide && bytes[1] == 0))
    return from_wide<char16_t>(bytes, true);
  if (bytes.starts_with("\xFE\xFF") || wide) return from_wide<char16_t>(bytes, false);
  return from_narrow(std::move(bytes));
}

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  if (text.find(from) == std::string::npos) return;
  std::string result;
  std::size_t done = 0;
  for (auto found = text.find(from); found != std::string::npos; found = text.find(from, done)) {
    result.append(text, done, found - done).append(to);
    done = found + from.size();
  }
  text = result.append(text, done);
}

/// Names what the file is, if it has a well-known mark.
void refuse_binary_formats(std::string_view bytes, const std::string& name) {
  struct Format {
    std::string_view mark;
    const char* cause;
    std::size_t offset = 0;
  };
  constexpr const char* kPacked = "the file is compressed; unpack it first";
  constexpr const char* kPickle = "this is a Python pickle; use numpy.save";
  constexpr std::array<Format, 15> kFormats{{
      {"\x1F\x8B", kPacked},
      {"1AY&SY", kPacked, 4},
      {"\xFD\x37zXZ", kPacked},
      {"\x28\xB5\x2F\xFD", kPacked},
      {"7z\xBC\xAF", kPacked},
      {"PK\x03\x04", "this is a zip archive, not text"},
      {"ustar", "this is a tar archive; unpack it first", 257},
      {"\xD0\xCF\x11\xE0",
       "this is an .xls workbook, or one with a password; save it as a plain .xlsx or CSV"},
      {"\x89HDF", "this is HDF5, but no MATLAB file; save it with -v7, or with numpy.save"},
      {"Octave-1-", "this is Octave's own binary format; use save -v7 or save -text"},
      {"MAT-file",
       "this is a MATLAB file, which is read as a matrix only, and not through gzip or a pipe", 11},
      {"\x93NUMPY", "this is a NumPy array, which is read as a matrix only"},
      {"PAR1\x15", "this is a Parquet file; save it as CSV"},
      {"\x80\x04\x95", kPickle},
      {"\x80\x05\x95", kPickle},
  }};
  for (const auto& [mark, cause, offset] : kFormats) {
    // Further in, a text may have the same letters, but it has no zero byte.
    if (bytes.size() > offset && bytes.substr(offset).starts_with(mark) &&
        (offset <= 4 || bytes.find('\0') != std::string_view::npos))
      throw InputError(name, cause);
  }
}

}  // namespace

std::string read_file(const std::filesystem::path& path, const std::string& place,
                      std::size_t most) {
  const auto refuse = [&](const std::string& cause) {
    throw InputError(place, fmt::format("cannot read '{}': {}", path.string(), cause));
  };
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) refuse("it is a folder");
  std::ifstream file(path, std::ios::binary);
  if (!file) refuse(std::generic_category().message(errno));

  const std::uintmax_t size = std::filesystem::file_size(path, error);
  // A pipe or a device has no size, and may have no end.
  if (error) most = std::min(most, kLargestStudyBytes);
  const std::string too_large = fmt::format("it is too large; the limit is {} bytes", most);
  std::string bytes;
  if (!error) {
    if (size > most) refuse(too_large);
    require_memory(2.0 * static_cast<double>(size), place, "reading " + path.string());
    bytes.reserve(size);
  }
  std::array<char, 1U << 16U> block{};
  while (file.read(block.data(), block.size()) || file.gcount() > 0) {
    bytes.append(block.data(), file.gcount());
    if (bytes.size() > most) refuse(too_large);
  }
  if (file.bad()) refuse(std::generic_category().message(errno));
  return bytes;
}

std::string decode_text(std::string bytes, const std::string& name) {
  refuse_binary_formats(bytes, name);
  std::string text = decoded(std::move(bytes));
  if (text.find('\0') != std::string::npos) throw InputError(name, "this is not a text file");
  if (text.ends_with('\x1A')) text.pop_back();
  return plain_text(std::move(text));
}

std::string plain_text(std::string text) {
  replace_all(text, "\uFEFF", "");
  replace_all(text, "\r\n", "\n");
  replace_all(text, "\r", "\n");
  // What word processors make of a space and a minus sign.
  replace_all(text, "\u00A0", " ");
  replace_all(text, "\u2212", "-");
  return text;
}

std::string_view trimmed(std::string_view text, std::string_view unwanted) {
  text.remove_prefix(std::min(text.find_first_not_of(unwanted), text.size()));
  return text.substr(0, text.find_last_not_of(unwanted) + 1);
}

std::string lowercase(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

std::vector<std::string_view> words_of(std::string_view line, std::string_view blanks) {
  std::vector<std::string_view> words;
  for (line = trimmed(line, blanks); !line.empty(); line = trimmed(line, blanks)) {
    words.push_back(line.substr(0, line.find_first_of(blanks)));
    line.remove_prefix(words.back().size());
  }
  return words;
}

}  // namespace rightmost::detail
