#pragma once

#include <filesystem>
#include <string>

#include "yaml/files/stored_matrix.hpp"

namespace rightmost::detail {

/// A file name as a study gives it: "a.mtx", or "plant.mat:A0" with a variable.
struct FileReference {
  explicit FileReference(const std::string& text);

  std::filesystem::path file;
  std::string variable;
};

/// Reads a matrix in any of the formats. `place` is where the file is named.
StoredMatrix read_matrix_file(const std::filesystem::path& folder, const FileReference& reference,
                              const std::string& place);

/// The same for the bytes of a file that is not MATLAB's. The contents decide the format.
StoredMatrix read_matrix_bytes(std::string bytes, const std::filesystem::path& path);

}  // namespace rightmost::detail
