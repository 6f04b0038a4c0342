#include "yaml/files/matrix_file.hpp"

#include <array>
#include <fstream>

#include "yaml/files/mat_file.hpp"
#include "yaml/files/matrix_market.hpp"
#include "yaml/files/npy.hpp"
#include "yaml/files/text_file.hpp"
#include "yaml/files/text_matrix.hpp"

namespace rightmost::detail {
namespace {

bool is_named_like_matlab(const std::filesystem::path& path) {
  return path.extension() == ".mat" || path.extension() == ".MAT";
}

/// `save -ascii` writes text under the same extension. Version 4 has no mark but its zero bytes.
bool is_matlab_file(const std::filesystem::path& path, bool has_variable) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) return false;
  std::array<char, 8> bytes{};
  std::ifstream file(path, std::ios::binary);
  if (!file) return false;
  file.read(bytes.data(), bytes.size());
  const std::string_view start(bytes.data(), file.gcount());
  return has_variable ||
         (is_named_like_matlab(path) &&
          (start.starts_with("MATLAB ") || start.find('\0') != std::string_view::npos));
}

}  // namespace

FileReference::FileReference(const std::string& text) : file(text) {
  const std::size_t colon = text.rfind(':');
  if (colon == std::string::npos || !is_named_like_matlab(text.substr(0, colon))) return;
  file = text.substr(0, colon);
  variable = text.substr(colon + 1);
}

StoredMatrix read_matrix_file(const std::filesystem::path& folder, const FileReference& reference,
                              const std::string& place) {
  const std::filesystem::path path = folder / reference.file;
  return is_matlab_file(path, !reference.variable.empty())
             ? read_mat_file(path, reference.variable, place)
             : read_matrix_bytes(read_file(path, place), path);
}

StoredMatrix read_matrix_bytes(std::string bytes, const std::filesystem::path& path) {
  const std::string name = path.string();
  if (bytes.starts_with(kNpyMagic)) return read_npy(bytes, name);
  const std::string text = decode_text(std::move(bytes), name);
  const LineReader lines(name, text);
  // Without its banner, a list of entries could pass for a matrix of three columns.
  return has_matrix_market_banner(lines) || path.extension() == ".mtx" ? read_matrix_market(lines)
                                                                       : read_text_matrix(lines);
}

}  // namespace rightmost::detail
