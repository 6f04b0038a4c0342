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
  /// The lines that the points came from.
  std::string origin;
};

/// Reads scattered points: a header of parameter names, then a row a point. The result columns of
/// a map and columns of text are skipped, so a map can serve as one. The warnings are added even if
/// it then throws.
PointsTable read_points(const LineReader& lines, std::vector<std::string>& warnings);

/// Whether a map has a column of this name besides the parameters.
bool is_result_column(std::string_view name);

}  // namespace rightmost::detail
