#include "yaml/files/text_matrix.hpp"

#include <fmt/core.h>

#include "models/limits.hpp"
#include "models/wording.hpp"
#include "yaml/files/table.hpp"
#include "yaml/files/text_file.hpp"

namespace rightmost::detail {
namespace {

/// Octave's own text format lists other things than rows for most types, and may hold several.
void refuse_other_octave_types(LineReader lines) {
  bool seen = false;
  while (lines.next()) {
    const std::string_view comment = comment_in(lines.line()).value_or("");
    if (!comment.starts_with("type: ")) continue;
    if (seen || (comment != "type: matrix" && comment != "type: scalar")) {
      lines.fail(
          comment,
          fmt::format("Octave's text format is read for one full real matrix, and this is {} '{}'; "
                      "use save -v7",
                      seen ? "a second variable, of" : "of", excerpt(comment)));
    }
    seen = true;
  }
}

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
  const Cells header = table.cells_of(table.preamble().back().line());
  return header.size() > 1 && header.size() == table.width() && header[0].empty();
}

}  // namespace

StoredMatrix read_text_matrix(const LineReader& lines) {
  refuse_other_octave_types(lines);
  Table table(lines);
  refuse_matlab_display(table);
  const std::size_t first = has_row_labels(table) ? 1 : 0;
  StoredMatrix matrix;
  std::size_t width = first == 0 ? 0 : table.width();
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
  return matrix;
}

}  // namespace rightmost::detail
