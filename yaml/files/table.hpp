#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "yaml/files/cells.hpp"
#include "yaml/files/line_reader.hpp"

namespace rightmost::detail {

/// Delimited text: lines of titles, comments and names, and then rows of numbers. It finds the
/// separator and the decimal mark, and throws InputError where they are in doubt.
class Table {
 public:
  /// Warns of each line that it will skip and that could be a row.
  Table(const LineReader& lines, std::vector<std::string>& warnings);

  /// A bookmark for each line above the first row.
  [[nodiscard]] const std::vector<LineReader>& preamble() const { return preamble_; }
  /// The cells in a typical row.
  [[nodiscard]] std::size_t width() const { return width_; }
  [[nodiscard]] Cells cells_of(std::string_view line) const;
  /// The cells of a header, with the empty corner that R leaves out.
  [[nodiscard]] Cells names_in(std::string_view line) const;
  /// Such as "lines 2 to 9", for the rows that are still to come.
  [[nodiscard]] std::string extent() const;

  /// Moves to the next row; false at the end.
  bool next_row();
  [[nodiscard]] const Cells& row() const { return row_; }
  [[nodiscard]] const LineReader& lines() const { return lines_; }
  /// Fails unless the row has `count` cells, as `model` has.
  void expect_cells(std::size_t count, std::string_view model) const;
  [[nodiscard]] double number(std::size_t column) const;

 private:
  void choose_separator(bool from_comments);
  [[nodiscard]] bool is_comment(std::string_view line) const;
  [[nodiscard]] bool has_content(std::string_view line) const;
  [[nodiscard]] bool starts_the_rows(std::string_view line) const;
  [[nodiscard]] bool could_be_row(std::string_view line) const;
  [[nodiscard]] bool comment_could_be_row(std::string_view line) const;
  void warn_of_skipped_lines(LineReader lines, std::vector<std::string>& warnings) const;
  void choose_decimal_mark();

  LineReader lines_;
  std::vector<LineReader> preamble_;
  /// A space stands for any run of blanks.
  char separator_ = ' ';
  char decimal_mark_ = '.';
  std::size_t width_ = 0;
  /// The numbers in a typical row.
  std::size_t numbers_ = 0;
  bool rows_start_with_numbers_ = false;
  Cells row_;
};

}  // namespace rightmost::detail
