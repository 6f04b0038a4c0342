#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace rightmost::detail {

struct PointsTable {
  std::vector<std::string> names;
  std::vector<std::vector<double>> columns;
};

/// Reads scattered points: a header of parameter names, then a row a point, separated by commas,
/// semicolons or tabs. The result columns of a map are skipped, so a map can serve as one.
PointsTable read_points_file(const std::filesystem::path& path, const std::string& place);

/// Whether a map has a column of this name besides the parameters.
bool is_result_column(std::string_view name);

}  // namespace rightmost::detail
