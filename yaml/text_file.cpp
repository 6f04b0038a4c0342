#include "yaml/text_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/locale/encoding_utf.hpp>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <fstream>
#include <sstream>
#include <system_error>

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

std::string decoded(std::string bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return from_wide<char32_t>(bytes, true);
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return from_wide<char32_t>(bytes, false);
  const bool wide = bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0);
  if (bytes.starts_with("\xFF\xFE") || (wide && bytes[1] == 0))
    return from_wide<char16_t>(bytes, true);
  if (bytes.starts_with("\xFE\xFF") || wide) return from_wide<char16_t>(bytes, false);
  return bytes;
}

void replace_all(std::string& text, std::string_view from, char to) {
  if (text.find(from) == std::string::npos) return;
  std::string result;
  std::size_t done = 0;
  for (auto found = text.find(from); found != std::string::npos; found = text.find(from, done)) {
    result.append(text, done, found - done).push_back(to);
    done = found + from.size();
  }
  text = result.append(text, done);
}

}  // namespace

std::string read_file(const std::filesystem::path& path, const std::string& place) {
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) {
    throw InputError(place, fmt::format("cannot read '{}': it is a folder", path.string()));
  }
  const std::ifstream file(path, std::ios::binary);
  if (!file) {
    throw InputError(place, fmt::format("cannot read '{}': {}", path.string(),
                                        std::generic_category().message(errno)));
  }
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return std::move(bytes).str();
}

std::string read_text(const std::filesystem::path& path, const std::string& place) {
  std::string text = decoded(read_file(path, place));
  if (text.starts_with("\x1F\x8B"))
    throw InputError(path.string(), "the file is compressed; unpack it first");
  if (text.find('\0') != std::string::npos)
    throw InputError(path.string(), "this is not a text file");
  while (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  replace_all(text, "\r\n", '\n');
  replace_all(text, "\r", '\n');
  // What word processors make of a space and a minus sign.
  replace_all(text, "\xC2\xA0", ' ');
  replace_all(text, "\xE2\x88\x92", '-');
  if (text.ends_with('\x1A')) text.pop_back();
  return text;
}

std::string_view trimmed(std::string_view text, std::string_view unwanted) {
  text.remove_prefix(std::min(text.find_first_not_of(unwanted), text.size()));
  return text.substr(0, text.find_last_not_of(unwanted) + 1);
}

LineReader::LineReader(const std::filesystem::path& path, const std::string& place)
    : name_(path.string()), text_(read_text(path, place)) {}

bool LineReader::next() {
  while (position_ < text_.size()) {
    const std::size_t end = std::min(text_.find('\n', position_), text_.size());
    line_ = std::string_view(text_).substr(position_, end - position_);
    position_ = end + 1;
    ++line_number_;
    if (!trimmed(line_).empty()) return true;
  }
  return false;
}

void LineReader::fail(std::string_view token, const std::string& cause) const {
  throw InputError(fmt::format("{}:{}:{}", name_, std::max<std::size_t>(line_number_, 1),
                               token.data() - line_.data() + 1),
                   cause);
}

double LineReader::number(std::string_view token) const {
  std::string digits(token.substr(token.starts_with('+') ? 1 : 0));
  // Fortran writes 1.0D+00.
  std::replace_if(
      digits.begin(), digits.end(), [](char c) { return c == 'D' || c == 'd'; }, 'e');
  double value = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (error == std::errc() && end == digits.data() + digits.size() && std::isfinite(value))
    return value;
  fail(token, fmt::format("expected a finite number, not '{}'{}", token.substr(0, 40),
                          token.find(',') == std::string_view::npos
                              ? ""
                              : "; the decimal mark is '.', and digits are not grouped"));
}

}  // namespace rightmost::detail
