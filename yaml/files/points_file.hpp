#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "yaml/files/line_reader.hpp"

namespace rightmost::detail {

struct PointsTable {
  std::vector<std::string> names;
  std::vector<std::vector<double>> columns;
  /// The columns without numbers, which are skipped.
  std::vector<std::string> labels;
  /// What the user should know about how the file was understood.
  std::vector<std::string> notes;
};

/// Reads scattered points: a header of parameter names, then a row a point. The result columns of
/// a map and columns of text are skipped, so a map can serve as one.
PointsTable read_points(const LineReader& lines);

/// Whether a map has a column of this name besides the parameters.
bool is_result_column(std::string_view name);

}  // namespace rightmost::detail
