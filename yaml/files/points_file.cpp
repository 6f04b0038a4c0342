#include "yaml/files/points_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <set>

#include "models/expression_parser.hpp"
#include "models/limits.hpp"
#include "models/wording.hpp"
#include "yaml/files/row_labels.hpp"
#include "yaml/files/table.hpp"
#include "yaml/files/text_file.hpp"

namespace rightmost::detail {
namespace {

struct Header {
  LineReader line;
  Cells cells;
  bool is_comment = false;

  /// pandas and R write the row numbers first, under no name.
  [[nodiscard]] bool is_index(std::size_t column) const { return column == 0 && cells[0].empty(); }
  [[nodiscard]] bool fits(const Table& table) const {
    return cells.size() == table.width() &&
           std::all_of(cells.begin() + (is_index(0) ? 1 : 0), cells.end(), is_name);
  }
};

/// The line above the rows. NumPy writes it as a comment.
Header find_header(const Table& table, LineReader lines) {
  std::vector<Header> candidates;
  for (const LineReader& line : table.preamble()) {
    const auto comment = comment_in(line.line());
    Header header{line, table.names_in(comment.value_or(line.line())), comment.has_value()};
    if (!header.cells.empty() && (!comment || header.fits(table)))
      candidates.push_back(std::move(header));
  }
  if (candidates.empty()) {
    lines.next();
    lines.fail(lines.line(), "a line above the numbers must name the parameters");
  }
  const Header& last = candidates.back();
  for (auto other = candidates.begin(); &*other != &last; ++other) {
    if (!other->fits(table) || (other->is_comment && !last.is_comment)) continue;
    // A first row with a word in it has passed for a title.
    if (std::any_of(last.cells.begin(), last.cells.end(), is_meant_as_number))
      (void)last.line.number(last.cells[0]);
    last.line.fail(last.line.line(),
                   fmt::format("this line and '{}' above it could both be the header; delete one",
                               excerpt(other->line.line())));
  }
  return last;
}

/// For each column, whether it has no number in any row. Beside text, N/A is text too.
std::vector<bool> find_labels(Table table, std::size_t columns) {
  std::vector<bool> labels(columns, true);
  std::vector<bool> has_text(columns);
  std::vector<bool> has_gaps(columns);
  while (std::count(labels.begin(), labels.end(), true) > 0 && table.next_row()) {
    for (std::size_t i = 0; i < std::min(columns, table.row().size()); ++i) {
      const std::string_view cell = table.row()[i];
      if (is_missing_number(cell)) {
        has_gaps[i] = true;
      } else if (is_meant_as_number(cell)) {
        labels[i] = false;
      } else if (!cell.empty()) {
        has_text[i] = true;
      }
    }
  }
  for (std::size_t i = 0; i < columns; ++i) labels[i] = labels[i] && (has_text[i] || !has_gaps[i]);
  return labels;
}

}  // namespace

bool is_result_column(std::string_view name) {
  return name == "real" || name == "imag" || name == "residual" || name == "status";
}

PointsTable read_points(const LineReader& lines, std::vector<std::string>& warnings) {
  const Table whole(lines, warnings);
  Table table = whole;
  if (!Table(whole).next_row())
    table.lines().fail(table.lines().line(), "there are no points in the file");
  const Header header = find_header(table, lines);

  PointsTable points;
  std::vector<std::size_t> positions;
  std::vector<std::size_t> label_positions;
  std::set<std::string_view> seen;
  const std::vector<bool> labels = find_labels(table, header.cells.size());
  for (std::size_t i = 0; i < header.cells.size(); ++i) {
    const std::string_view name = header.cells[i];
    if (header.is_index(i) || (labels[i] && !is_result_column(name))) label_positions.push_back(i);
    if (is_result_column(name) || header.is_index(i)) continue;
    if (labels[i]) {
      points.labels.emplace_back(name);
      warnings.push_back(fmt::format("{}: the column '{}' holds no numbers, and is skipped",
                                     header.line.place(name), excerpt(name)));
      continue;
    }
    if (!is_name(name) || name == "pi") {
      header.line.fail(name,
                       fmt::format("the header must name the parameters, and '{}' cannot be a name",
                                   excerpt(name)));
    }
    if (!seen.insert(name).second)
      header.line.fail(name, fmt::format("the column '{}' is given twice", name));
    points.names.emplace_back(name);
    positions.push_back(i);
  }
  if (positions.empty()) header.line.fail(header.line.line(), "no column names a parameter");
  require_points(static_cast<double>(std::count(lines.text().begin(), lines.text().end(), '\n')),
                 header.line.place(header.line.line()));

  points.columns.resize(positions.size());
  while (table.next_row()) {
    // Text at the end of a row may be left out.
    const bool lacks_only_text =
        table.row().size() > positions.back() && table.row().size() < header.cells.size() &&
        std::all_of(labels.begin() + std::ssize(table.row()), labels.end(), std::identity());
    if (!lacks_only_text) table.expect_cells(header.cells.size(), "the header");
    for (std::size_t i = 0; i < positions.size(); ++i)
      points.columns[i].push_back(table.number(positions[i]));
  }
  points.origin = whole.extent();
  if (header.is_index(0)) warn_of_odd_labels(whole, warnings);
  warn_of_totals(whole, label_positions, positions, warnings);
  return points;
}

}  // namespace rightmost::detail
