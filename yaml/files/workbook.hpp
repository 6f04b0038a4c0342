#pragma once

#include <string>
#include <vector>

#include "yaml/files/archives.hpp"

namespace rightmost::detail {

/// The cells of a sheet as text, with tabs between them. Line n is row n.
struct Sheet {
  std::string name;
  std::string text;
  /// The column that the lines start in, from 0.
  std::size_t first_column = 0;
  std::vector<std::string> warnings;
};

bool is_workbook(const ZipArchive& archive);

/// Reads what `selector` names in an .xlsx file: "Sheet1", "Sheet1!B2:D4" or "B2:D4". The only
/// sheet with numbers needs no name. `place` is where the file is named.
Sheet read_sheet(const ZipArchive& archive, const std::string& selector, const std::string& place);

}  // namespace rightmost::detail
