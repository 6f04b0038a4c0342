#include "yaml/files/line_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

#include "models/wording.hpp"
#include "rightmost/error.hpp"
#include "yaml/files/cells.hpp"
#include "yaml/files/text_file.hpp"

namespace rightmost::detail {

bool LineReader::next() {
  while (position_ < text_.size()) {
    const std::size_t end = std::min(text_.find('\n', position_), text_.size());
    line_ = text_.substr(position_, end - position_);
    position_ = end + 1;
    line_number_ += 1 + std::exchange(extra_lines_, 0);
    if (!trimmed(line_).empty()) return true;
  }
  return false;
}

bool LineReader::next_record() {
  if (!next()) return false;
  if (line_.find('"') == std::string_view::npos) return true;
  const std::string_view rest = text_.substr(line_.data() - text_.data());
  const std::size_t length = record_length(rest);
  skip(length - line_.size());
  line_ = rest.substr(0, length);
  return true;
}

void LineReader::skip(std::size_t count) {
  if (count == 0 || position_ >= text_.size()) return;
  const std::string_view passed = text_.substr(position_ - 1, count);
  extra_lines_ += std::count(passed.begin(), passed.end(), '\n');
  position_ = std::min(text_.find('\n', position_ - 1 + passed.size()), text_.size()) + 1;
}

std::string LineReader::place(std::string_view token) const {
  const std::string_view before = line_.substr(0, token.data() - line_.data());
  const std::size_t line =
      std::max<std::size_t>(line_number_, 1) + std::count(before.begin(), before.end(), '\n');
  if (first_column_) {
    return fmt::format(
        "{}!{}", name_,
        cell_name(line - 1, *first_column_ + std::count(before.begin(), before.end(), '\t')));
  }
  return fmt::format("{}:{}:{}", name_, line, before.size() - (before.rfind('\n') + 1) + 1);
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
  if (token.empty()) hint = "; this cell is empty";
  if (is_meant_as_number(token) && token.find_first_of(",' ") != std::string_view::npos)
    hint = fmt::format("; the decimal mark is '{}' here, and digits are not grouped", decimal_mark);
  const std::string_view bare = trimmed(token, "()");
  if (bare.find_first_not_of("+-.0123456789eE ") + 1 == bare.size() &&
      (bare.ends_with('i') || bare.ends_with('j'))) {
    hint = "; save a complex matrix as Matrix Market, .mat or .npy";
  }
  if (token == kUncomputedFormula)
    fail(token, "this formula has no saved value; open the workbook in a spreadsheet and save it");
  if (is_error_value(token) || (token.starts_with('#') && token.find(' ') == std::string::npos))
    hint = "; this cell holds a spreadsheet's error value";
  if (token.ends_with("(date)")) hint = "; this cell is formatted as a date";
  if (token.find(" #") != std::string::npos) hint = "; a comment needs a line of its own";
  fail(token, fmt::format("expected a finite number, not '{}'{}", excerpt(token), hint));
}

Index LineReader::whole_number(std::string_view token, Index least, Index most,
                               std::string_view what) const {
  const double value = number(token);
  if (value != std::floor(value) || value < static_cast<double>(least) ||
      value > static_cast<double>(most)) {
    fail(token, fmt::format("{} must be a whole number from {} to {}, not {}", what, least, most,
                            excerpt(token)));
  }
  return static_cast<Index>(value);
}

std::string cell_name(std::size_t row, std::size_t column) {
  std::string letters;
  for (++column; column > 0; column = (column - 1) / 26)
    letters.insert(letters.begin(), static_cast<char>('A' + (column - 1) % 26));
  return letters + std::to_string(row + 1);
}

void RepeatedWarning::add(const std::string& place, const std::string& cause) {
  constexpr std::size_t kMostInFull = 10;
  if (++count_ <= kMostInFull + 1) {
    last_ = warnings_->size();
    warnings_->push_back(place + ": " + cause);
    return;
  }
  (*warnings_)[last_] = fmt::format("{}: {} (and likewise {} more lines above)", place, cause,
                                    count_ - kMostInFull - 1);
}

}  // namespace rightmost::detail
