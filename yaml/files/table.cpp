#include "yaml/files/table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "models/wording.hpp"
#include "yaml/files/text_file.hpp"

namespace rightmost::detail {
namespace {

constexpr std::string_view kDigits = "0123456789";
constexpr auto kNowhere = std::string_view::npos;

/// Without the empty cells that a spreadsheet leaves at the end of a row.
Cells split_at(std::string_view line, char separator) {
  // MATLAB ends a row so.
  if (separator != ';' && trimmed(line).ends_with(';')) line = line.substr(0, line.rfind(';'));
  Cells cells;
  bool in_quotes = false;
  std::size_t first = 0;
  for (std::size_t i = 0; i <= line.size(); ++i) {
    if (i < line.size()) {
      if (line[i] == '"') in_quotes = !in_quotes;
      if (in_quotes || (line[i] != separator && (separator != ' ' || line[i] != '\t'))) continue;
    }
    if (i > first || separator != ' ')
      cells.push_back(trimmed(line.substr(first, i - first), " \t\""));
    first = i + 1;
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

std::size_t count_numbers(const Cells& cells) {
  return std::count_if(cells.begin(), cells.end(), is_meant_as_number);
}

/// pandas numbers the columns, after an empty corner.
bool is_numbered_header(const Cells& cells) {
  for (std::size_t i = 1; i < cells.size(); ++i) {
    if (cells[i] != std::to_string(i - 1)) return false;
  }
  return cells[0].empty();
}

/// As "Matrix 1" does, and a row with a slip of the keyboard does not.
bool starts_with_word(std::string_view cell) {
  constexpr std::size_t kShortest = 3;
  return cell.size() >= kShortest && !is_meant_as_number(cell) &&
         cell.find_first_of("+-.#0123456789") >= kShortest;
}

bool has_content(std::string_view line) {
  return !trimmed(line, " \t,;|\"").empty() && !comment_in(line);
}

/// The first of the usual separators that leaves no blank inside a number.
char separator_of(std::string_view line) {
  for (const char separator : {';', '|', ',', '\t'}) {
    const Cells cells = split_at(line, separator);
    const bool blanks = std::any_of(cells.begin(), cells.end(), [](std::string_view cell) {
      return cell.find('\t') != kNowhere ||
             (cell.find(' ') != kNowhere && is_meant_as_number(cell));
    });
    if (cells.size() > 1 && (!blanks || separator == ';')) return separator;
  }
  // A single column may still end in empty cells.
  return trimmed(line).ends_with(',') ? ',' : ' ';
}

/// Whether the comma could stand between thousands, as in 1,234.
bool may_be_grouped(std::string_view number) {
  number = trimmed(number, "+-");
  const std::size_t comma = number.find(',');
  return comma >= 1 && comma <= 3 && number.size() == comma + 4 && number[0] != '0' &&
         number.find_first_not_of(kDigits, comma + 1) == kNowhere;
}

}  // namespace

bool is_meant_as_number(std::string_view cell) {
  constexpr std::array<std::string_view, 10> kMissing{"nan",  "NaN", "inf",  "Inf",  "NA",
                                                      "#N/A", "n/a", "NULL", "null", "None"};
  if (std::count(kMissing.begin(), kMissing.end(), trimmed(cell, "+-")) > 0) return true;
  return cell.find_first_of("+-.,(0123456789") == 0 && cell.find_first_of(kDigits) != kNowhere &&
         cell.find_first_not_of("+-.,()0123456789eEdDij'% ") == kNowhere;
}

std::optional<std::string_view> comment_in(std::string_view line) {
  line = trimmed(line);
  for (const std::string_view fault :
       {"#N/A", "#DIV/0", "#VALUE", "#REF", "#NUM", "#NAME", "#NULL", "####"}) {
    if (line.starts_with(fault) && line.find_first_not_of('#') != kNowhere) return std::nullopt;
  }
  if (!line.starts_with('#') && !line.starts_with('%')) return std::nullopt;
  return trimmed(line.substr(1));
}

Table::Table(const LineReader& lines) : lines_(lines) {
  choose_separator();
  for (LineReader ahead = lines_; ahead.next() && !starts_the_rows(ahead.line());) {
    constexpr std::size_t kLongestPreamble = 10'000;
    if (preamble_.size() == kLongestPreamble)
      ahead.fail(ahead.line(), "no row of numbers has come yet");
    preamble_.push_back(lines_ = ahead);
  }
  choose_decimal_mark();
}

// Titles say nothing about the rows, so the line with the most numbers decides.
void Table::choose_separator() {
  constexpr int kLinesSampled = 20;
  std::size_t most = 0;
  int sampled = 0;
  for (LineReader ahead = lines_; sampled < kLinesSampled && ahead.next();) {
    if (!has_content(ahead.line())) continue;
    const char separator = separator_of(ahead.line());
    const Cells cells = split_at(ahead.line(), separator);
    const std::size_t numbers = count_numbers(cells);
    if (numbers > 0) ++sampled;
    if (numbers == 0 || numbers < most) continue;
    most = numbers;
    separator_ = separator;
    width_ = cells.size();
    rows_start_with_numbers_ = is_meant_as_number(cells[0]);
  }
}

bool Table::starts_the_rows(std::string_view line) const {
  // MATLAB's common factor ends so, and gets a message of its own.
  if (!has_content(line) || trimmed(line).ends_with('*')) return false;
  const Cells cells = cells_of(line);
  const std::size_t numbers = count_numbers(cells);
  if (numbers == 0 || is_numbered_header(cells)) return false;
  if (rows_start_with_numbers_ && starts_with_word(cells[0])) return false;
  return cells.size() == width_ || 2 * numbers > cells.size();
}

void Table::choose_decimal_mark() {
  std::optional<LineReader> comma;
  std::string_view with_comma;
  std::string_view with_point;
  bool proven = separator_ == ';';
  for (Table ahead = *this; ahead.next_row();) {
    for (const std::string_view cell : ahead.row()) {
      if (cell.find_first_of(".,") == kNowhere || !is_meant_as_number(cell)) continue;
      if (cell.find('.') != kNowhere) with_point = cell;
      if (cell.find(',') == kNowhere) continue;
      proven = proven || !may_be_grouped(cell);
      if (comma) continue;
      comma = ahead.lines();
      with_comma = cell;
    }
  }
  if (!comma) return;
  if (!with_point.empty()) {
    comma->fail(with_comma,
                fmt::format("'{}' has a comma, and the file has points too, as in '{}'; use one "
                            "decimal mark, and do not group digits",
                            excerpt(with_comma), excerpt(with_point)));
  }
  if (!proven) {
    comma->fail(with_comma,
                fmt::format("the comma in '{}' may be a decimal mark or group thousands; "
                            "write the numbers with '.' and without grouping",
                            with_comma));
  }
  decimal_mark_ = ',';
}

Cells Table::cells_of(std::string_view line) const { return split_at(line, separator_); }

bool Table::next_row() {
  while (lines_.next()) {
    if (!has_content(lines_.line())) continue;
    row_ = cells_of(lines_.line());
    return true;
  }
  return false;
}

void Table::expect_cells(std::size_t count, std::string_view model) const {
  if (row_.size() == count) return;
  lines_.fail(lines_.line(),
              fmt::format("this row has {} values, but {} has {}{}", row_.size(), model, count,
                          separator_ == ','
                              ? "; commas separate the values here, so the decimal mark is '.'"
                              : ""));
}

double Table::number(std::size_t column) const {
  return lines_.number(row_[column], decimal_mark_);
}

}  // namespace rightmost::detail
