#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "yaml/files/line_reader.hpp"

namespace rightmost::detail {

using Cells = std::vector<std::string_view>;

/// Delimited text: lines of titles, comments and names, and then rows of numbers. It finds the
/// separator and the decimal mark, and throws InputError where they are in doubt.
class Table {
 public:
  explicit Table(const LineReader& lines);

  /// A bookmark for each line above the first row.
  [[nodiscard]] const std::vector<LineReader>& preamble() const { return preamble_; }
  /// The cells in a typical row.
  [[nodiscard]] std::size_t width() const { return width_; }
  [[nodiscard]] Cells cells_of(std::string_view line) const;

  /// Moves to the next row; false at the end.
  bool next_row();
  [[nodiscard]] const Cells& row() const { return row_; }
  [[nodiscard]] const LineReader& lines() const { return lines_; }
  /// Fails unless the row has `count` cells, as `model` has.
  void expect_cells(std::size_t count, std::string_view model) const;
  [[nodiscard]] double number(std::size_t column) const;

 private:
  void choose_separator();
  [[nodiscard]] bool starts_the_rows(std::string_view line) const;
  void choose_decimal_mark();

  LineReader lines_;
  std::vector<LineReader> preamble_;
  /// A space stands for any run of blanks.
  char separator_ = ' ';
  char decimal_mark_ = '.';
  std::size_t width_ = 0;
  bool rows_start_with_numbers_ = false;
  Cells row_;
};

/// Also a damaged one, which must be refused and not skipped as text.
bool is_meant_as_number(std::string_view cell);

/// The line without its comment sign, if it has one. A spreadsheet's #N/A is no comment.
std::optional<std::string_view> comment_in(std::string_view line);

}  // namespace rightmost::detail
