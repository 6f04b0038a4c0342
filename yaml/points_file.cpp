#include "yaml/points_file.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "models/expression_parser.hpp"
#include "yaml/text_file.hpp"

namespace rightmost::detail {
namespace {

/// Without the empty cells that a spreadsheet leaves at the end of a row.
std::vector<std::string_view> cells_of(std::string_view line, char separator) {
  std::vector<std::string_view> cells;
  bool in_quotes = false;
  std::size_t first = 0;
  for (std::size_t i = 0; i <= line.size(); ++i) {
    if (i < line.size() && line[i] == '"') in_quotes = !in_quotes;
    if (i < line.size() && (line[i] != separator || in_quotes)) continue;
    cells.push_back(trimmed(line.substr(first, i - first), " \t\""));
    first = i + 1;
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

/// Comments stand above the header only: below it, a spreadsheet's #N/A must not pass for one.
bool next_row(LineReader& lines, bool above_header = false) {
  while (lines.next()) {
    const std::string_view content = trimmed(lines.line(), " \t,;\"");
    const bool comment = above_header && (content.starts_with('#') || content.starts_with("sep="));
    if (!content.empty() && !comment) return true;
  }
  return false;
}

}  // namespace

bool is_result_column(std::string_view name) {
  return name == "real" || name == "imag" || name == "residual" || name == "status";
}

PointsTable read_points_file(const std::filesystem::path& path, const std::string& place) {
  LineReader lines(path, place);
  if (!next_row(lines, true))
    lines.fail(lines.line(), "the header with the names of the parameters is missing");
  const auto found = lines.line().find_first_of(",;");
  const char separator = found != std::string_view::npos ? lines.line()[found] : '\t';

  PointsTable table;
  std::vector<std::size_t> positions;
  const std::vector<std::string_view> header = cells_of(lines.line(), separator);
  for (std::size_t i = 0; i < header.size(); ++i) {
    const std::string name(header[i]);
    // pandas and R write the row numbers first, under no name.
    if (is_result_column(name) || (i == 0 && name.empty())) continue;
    if (!is_name(name))
      lines.fail(header[i],
                 fmt::format("the first line must name the parameters, and '{}' is not a name",
                             name.substr(0, 40)));
    if (std::count(table.names.begin(), table.names.end(), name) > 0)
      lines.fail(header[i], fmt::format("the column '{}' is given twice", name));
    table.names.push_back(name);
    positions.push_back(i);
  }
  if (table.names.empty()) lines.fail(lines.line(), "no column names a parameter");

  table.columns.resize(table.names.size());
  while (next_row(lines)) {
    const std::vector<std::string_view> cells = cells_of(lines.line(), separator);
    if (cells.size() != header.size()) {
      lines.fail(lines.line(), fmt::format("this row has {} values, but the header has {} columns",
                                           cells.size(), header.size()));
    }
    for (std::size_t i = 0; i < positions.size(); ++i)
      table.columns[i].push_back(lines.number(cells[positions[i]]));
  }
  if (table.columns[0].empty()) lines.fail(lines.line(), "there are no points below the header");
  return table;
}

}  // namespace rightmost::detail
