#include "yaml/files/text_matrix.hpp"

#include <fmt/core.h>

#include "models/limits.hpp"
#include "yaml/files/row_labels.hpp"
#include "yaml/files/table.hpp"
#include "yaml/files/text_file.hpp"

namespace rightmost::detail {
namespace {

/// These would pass for titles.
void refuse_matlab_display(const Table& table) {
  for (const LineReader& above : table.preamble()) {
    const std::string_view line = trimmed(above.line());
    if (line.ends_with('*') && is_meant_as_number(trimmed(line, "* ")))
      above.fail(
          line,
          "this is MATLAB's display, with a common factor and few digits; use writematrix or save");
    if (line.starts_with('[') &&
        is_meant_as_number(trimmed(line.substr(0, line.find_first_of(",;]")), "[ ")))
      above.fail(line, "a matrix in brackets goes into the study itself; a file has bare rows");
  }
}

/// pandas and R write the row labels first, under an empty corner.
bool has_row_labels(const Table& table) {
  if (table.preamble().empty()) return false;
  const Cells header = table.names_in(table.preamble().back().line());
  return header.size() > 1 && header.size() == table.width() && header[0].empty();
}

/// By default pandas numbers the columns in a first row, and the rows in a first column. Nothing
/// in the file tells these from data.
void note_numbering(Table table, FileMatrix& read) {
  const int rows = read.matrix.rows;
  table.next_row();
  const std::string place = table.lines().place(table.row()[0]);
  bool across = rows > 1 && table.preamble().empty();
  for (std::size_t i = 0; across && i < table.row().size(); ++i)
    across = table.row()[i] == std::to_string(i);
  if (across) {
    read.if_rows_are_free =
        place +
        ": the first row counts as data, but may be the header 0, 1, ... that pandas writes; if "
        "so, save with header=False, and if not, put a line of column names above it";
  }
  bool down = rows > 1 && read.matrix.columns > 1;
  for (int i = 0; down && i < rows; ++i, table.next_row())
    down = table.row()[0] == std::to_string(i);
  if (down) {
    read.if_columns_are_free =
        place +
        ": the first column counts as data, but may be the index 0, 1, ... that pandas writes; if "
        "so, save with index=False, and if not, write 0.0 for its 0";
  }
}

}  // namespace

FileMatrix read_text_matrix(const LineReader& lines, std::vector<std::string>& warnings) {
  const Table whole(lines, warnings);
  refuse_matlab_display(whole);
  const std::size_t first = has_row_labels(whole) ? 1 : 0;
  FileMatrix read;
  StoredMatrix& matrix = read.matrix;
  std::size_t width = first == 0 ? 0 : whole.width();
  Table table = whole;
  for (; table.next_row(); ++matrix.rows) {
    if (width == 0) width = table.row().size();
    table.expect_cells(width, "the first");
    if (matrix.rows == kMostStates || width > kMostStates)
      table.lines().fail(table.lines().line(),
                         fmt::format("the limit is {} rows or columns", kMostStates));
    for (std::size_t column = first; column < width; ++column) {
      if (const double value = table.number(column); value != 0)
        matrix.entries.push_back({matrix.rows, static_cast<int>(column - first), value});
    }
  }
  if (matrix.rows == 0) table.lines().fail(table.lines().line(), "the file has no row of numbers");
  matrix.columns = static_cast<int>(width - first);
  read.origin = whole.extent();
  if (first == 0) {
    note_numbering(whole, read);
  } else {
    read.origin += ", without the labels in the first column";
    warn_of_odd_labels(whole, warnings);
    warn_of_totals(whole, {0}, {}, warnings);
  }
  return read;
}

}  // namespace rightmost::detail
