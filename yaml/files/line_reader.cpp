#include "yaml/files/line_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "models/wording.hpp"
#include "rightmost/error.hpp"
#include "yaml/files/text_file.hpp"

namespace rightmost::detail {

bool LineReader::next() {
  while (position_ < text_.size()) {
    const std::size_t end = std::min(text_.find('\n', position_), text_.size());
    line_ = text_.substr(position_, end - position_);
    position_ = end + 1;
    ++line_number_;
    if (!trimmed(line_).empty()) return true;
  }
  return false;
}

std::string LineReader::place(std::string_view token) const {
  return fmt::format("{}:{}:{}", name_, std::max<std::size_t>(line_number_, 1),
                     token.data() - line_.data() + 1);
}

void LineReader::fail(std::string_view token, const std::string& cause) const {
  throw InputError(place(token), cause);
}

double LineReader::number(std::string_view token, char decimal_mark) const {
  std::string digits(token.substr(token.starts_with('+') && !token.starts_with("+-") ? 1 : 0));
  for (char& letter : digits) {
    // Fortran writes 1.0D+00.
    if (letter == 'D' || letter == 'd') letter = 'e';
    if (letter == decimal_mark) letter = '.';
  }
  double value = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (error == std::errc() && end == digits.data() + digits.size() && std::isfinite(value))
    return value;

  std::string hint;
  if (token.find_first_of(",' ") != std::string_view::npos)
    hint = fmt::format("; the decimal mark is '{}' here, and digits are not grouped", decimal_mark);
  const std::string_view bare = trimmed(token, "()");
  if (bare.find_first_not_of("+-.0123456789eE ") + 1 == bare.size() &&
      (bare.ends_with('i') || bare.ends_with('j'))) {
    hint = "; a complex number is not allowed";
  }
  fail(token, fmt::format("expected a finite number, not '{}'{}", excerpt(token), hint));
}

}  // namespace rightmost::detail
