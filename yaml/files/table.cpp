#include "yaml/files/table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "models/wording.hpp"
#include "yaml/files/text_file.hpp"

namespace rightmost::detail {
namespace {

constexpr std::string_view kDigits = "0123456789";
constexpr auto kNowhere = std::string_view::npos;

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

/// The fence of a block that was copied from Markdown is one too.
bool is_empty_row(std::string_view line) {
  return trimmed(line, " \t,;|\"").empty() ||
         (line.starts_with("```") && line.find_first_of(kDigits) == kNowhere);
}

/// As a number in any spelling does: 1/2, $5, or one with a dash for its sign.
bool starts_like_number(std::string_view word) {
  const std::string_view before = word.substr(0, word.find_first_of(kDigits));
  // In UTF-8, 0xE2 leads the dashes and the signs, and the bytes from 0xC3 lead letters otherwise.
  const auto is_letter = [](unsigned char byte) {
    return (byte >= 'A' && byte <= 'Z') || (byte >= 'a' && byte <= 'z') ||
           (byte >= 0xC3 && byte != 0xE2);
  };
  return trimmed(before, "+-*/") == "pi" || trimmed(before, "+-") == "sqrt(" ||
         (before.size() < word.size() && std::none_of(before.begin(), before.end(), is_letter));
}

/// As an error value is that has none of the usual marks.
bool is_word_in_capitals(std::string_view cell) {
  return cell.size() > 2 && cell[0] == '#' &&
         cell.find_first_of("# 0123456789abcdefghijklmnopqrstuvwxyz", 1) == kNowhere;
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

Table::Table(const LineReader& lines, std::vector<std::string>& warnings) : lines_(lines) {
  choose_separator(false);
  if (width_ == 0) choose_separator(true);
  for (LineReader ahead = lines_; ahead.next_record() && !starts_the_rows(ahead.line());) {
    constexpr std::size_t kLongestPreamble = 10'000;
    if (preamble_.size() == kLongestPreamble)
      ahead.fail(ahead.line(), "no row of numbers has come yet");
    preamble_.push_back(lines_ = ahead);
  }
  warn_of_skipped_lines(lines, warnings);
  choose_decimal_mark();
}

// Titles say nothing about the rows, so the line with the most numbers decides.
void Table::choose_separator(bool from_comments) {
  constexpr int kLinesSampled = 20;
  int sampled = 0;
  for (LineReader ahead = lines_; sampled < kLinesSampled && ahead.next_record();) {
    if (is_empty_row(ahead.line()) || comment_in(ahead.line()).has_value() != from_comments)
      continue;
    const char separator = ahead.is_sheet() ? '\t' : separator_of(ahead.line());
    const Cells cells = split_at(ahead.line(), separator);
    const std::size_t numbers = count_numbers(cells);
    if (numbers > 0) ++sampled;
    if (numbers == 0 || numbers < numbers_) continue;
    numbers_ = numbers;
    separator_ = separator;
    width_ = cells.size();
    rows_start_with_numbers_ = is_meant_as_number(cells[0]);
  }
}

// An error value in the first cell of a row starts with the sign of a comment.
bool Table::is_comment(std::string_view line) const {
  if (!comment_in(line)) return false;
  if (trimmed(line, "# \t").empty()) return true;
  const Cells cells = cells_of(line);
  if (cells.empty()) return true;
  const bool has_numbers = std::any_of(cells.begin() + 1, cells.end(), is_meant_as_number);
  if (cells.size() != width_) return !cells[0].starts_with("#N/A");
  if (is_error_value(cells[0])) {
    // Without separators or numbers around it, the word may be a remark such as #why?
    const bool is_remark =
        width_ > 1 || cells[0].find_first_of("abcdefghijklmnopqrstuvwxyz") != kNowhere;
    return separator_ == ' ' && !has_numbers && is_remark;
  }
  return !(is_word_in_capitals(cells[0]) && separator_ != ' ' && rows_start_with_numbers_ &&
           has_numbers);
}

bool Table::has_content(std::string_view line) const {
  return !is_empty_row(line) && !is_comment(line);
}

bool Table::starts_the_rows(std::string_view line) const {
  // MATLAB's common factor ends so, and gets a message of its own.
  if (!has_content(line) || trimmed(line).ends_with('*')) return false;
  if (comment_in(line)) return true;
  const Cells cells = cells_of(line);
  const std::size_t numbers = count_numbers(cells);
  if (numbers == 0 || is_numbered_header(cells)) return false;
  if (rows_start_with_numbers_ && starts_with_word(cells[0])) return false;
  // A labelled row may have a remark at its end that the typical one lacks.
  const bool has_remark =
      separator_ != ' ' && !rows_start_with_numbers_ && cells.size() > width_ &&
      count_numbers(Cells(cells.begin(), cells.begin() + static_cast<std::ptrdiff_t>(width_))) ==
          numbers_;
  return cells.size() == width_ || 2 * numbers > cells.size() || has_remark;
}

// The line may have another separator than the rows, or numbers in a spelling that is not read.
bool Table::could_be_row(std::string_view line) const {
  const Cells cells = cells_of(line);
  if (cells.empty() || (cells.size() > 1 && is_numbered_header(cells))) return false;
  if (cells.size() == width_ && count_numbers(cells) > 0) return true;
  const Cells words = words_of(line, " \t,;|\"");
  const std::size_t numbers = std::count_if(words.begin(), words.end(), starts_like_number);
  return numbers > 0 && 2 * numbers >= numbers_ &&
         (2 * numbers > words.size() || starts_like_number(words[0]));
}

// The sign may be part of a label, or stand before a whole row.
bool Table::comment_could_be_row(std::string_view line) const {
  const Cells with_sign = cells_of(line);
  const Cells without = cells_of(trimmed(line, "#% "));
  if (with_sign.empty()) return false;
  if (with_sign.size() == 1 && (is_error_value(with_sign[0]) || is_word_in_capitals(with_sign[0])))
    return width_ == 1 || (!without.empty() && is_error_value(with_sign[0]));
  const std::size_t numbers = count_numbers(without);
  if (numbers == 0) return false;
  if (separator_ != ' ') return with_sign.size() == width_ || numbers >= numbers_;
  // Blanks part the words of any comment, so more must agree.
  const bool is_label = with_sign[0].size() > 1;
  return (numbers >= numbers_ && (without.size() == width_ || with_sign.size() == width_)) ||
         (is_label && with_sign.size() == width_ && numbers + 1 >= numbers_);
}

void Table::warn_of_skipped_lines(LineReader lines, std::vector<std::string>& warnings) const {
  RepeatedWarning warning(warnings);
  while (width_ > 0 && lines.next_record()) {
    const std::string_view line = lines.line();
    const auto warn = [&](std::string_view part, const std::string& cause) {
      warning.add(lines.place(part), fmt::format("'{}' {}", excerpt(trimmed(part)), cause));
    };
    if (is_comment(line)) {
      if (!comment_could_be_row(line)) continue;
      warn(line, fmt::format("starts with '{}' and is skipped as a comment, but could be a row; if "
                             "it is one, put its first cell in quotes",
                             trimmed(line)[0]));
    } else if (is_empty_row(line)) {
      if (width_ == 1 && trimmed(line) == "\"\"")
        warn(line, "is an empty cell, and its row is skipped");
    } else if (lines.line_number() <= lines_.line_number()) {
      if (could_be_row(line))
        warn(line,
             "is skipped as a title, but has numbers and could be a row; if it is one, write "
             "numbers only");
    } else if (line.find('\n') != kNowhere) {
      // A stray quote, or a ditto mark, joins the rows up to the next one.
      const Cells parts = words_of(line, "\n");
      const auto swallowed =
          std::find_if(parts.begin(), parts.end() - 1, [&](std::string_view part) {
            return count_numbers(cells_of(part.substr(part.rfind('"') + 1))) >= numbers_;
          });
      if (swallowed != parts.end() - 1)
        warn(*swallowed, "is part of a cell in quotes, but could be a row");
    }
  }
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

Cells Table::names_in(std::string_view line) const {
  Cells names = cells_of(line);
  if (!line.starts_with('"') || names.size() + 1 != width_) return names;
  LineReader below = lines_;
  // A writer that quotes every cell, and not the labels alone, is not R.
  if (below.next() && below.line().starts_with('"') && !trimmed(below.line()).ends_with('"'))
    names.insert(names.begin(), line.substr(0, 0));
  return names;
}

std::string Table::extent() const {
  std::size_t first = 0;
  std::size_t last = 0;
  for (LineReader ahead = lines_; ahead.next_record();) {
    if (!has_content(ahead.line())) continue;
    last = ahead.line_number();
    if (first == 0) first = last;
  }
  const char* unit = lines_.is_sheet() ? "row" : "line";
  return (first == last ? fmt::format("{} {}", unit, first)
                        : fmt::format("{}s {} to {}", unit, first, last)) +
         (lines_.is_sheet()
              ? fmt::format(" of {}", lines_.name().substr(lines_.name().rfind(':') + 1))
              : "");
}

bool Table::next_row() {
  while (lines_.next_record()) {
    if (!has_content(lines_.line())) continue;
    row_ = cells_of(lines_.line());
    return true;
  }
  return false;
}

void Table::expect_cells(std::size_t count, std::string_view model) const {
  if (row_.size() == count) return;
  for (const std::string_view cell : row_) {
    if (is_error_value(cell)) (void)lines_.number(cell);
    if (cell == "#" || cell == "%") lines_.fail(cell, "a comment needs a line of its own");
  }
  const char* hint = row_.size() < count ? "; a cell is empty or missing" : "";
  if (separator_ == ',' && row_.size() > count)
    hint = "; commas separate the values here, so the decimal mark is '.'";
  lines_.fail(lines_.line(), fmt::format("this row has {} values, but {} has {}{}", row_.size(),
                                         model, count, hint));
}

double Table::number(std::size_t column) const {
  return lines_.number(row_[column], decimal_mark_);
}

}  // namespace rightmost::detail
