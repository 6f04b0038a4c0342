#include "yaml/files/matrix_file.hpp"

#include <utility>

#include "yaml/files/mat_file.hpp"
#include "yaml/files/matrix_market.hpp"
#include "yaml/files/npy.hpp"
#include "yaml/files/npz.hpp"
#include "yaml/files/octave_text.hpp"
#include "yaml/files/text_file.hpp"
#include "yaml/files/text_matrix.hpp"

namespace rightmost::detail {

FileMatrix read_matrix_file(const FileReference& reference, std::vector<std::string>& warnings) {
  if (is_matlab_file(reference.path))
    return {read_mat_file(reference.path.string(), reference.part, reference.place)};
  return read_matrix_bytes(read_file(reference.path, reference.place), reference, warnings);
}

FileMatrix read_matrix_bytes(std::string bytes, const FileReference& reference,
                             std::vector<std::string>& warnings) {
  const std::string name = reference.path.string();
  const auto selected = [&](const SavedValue& contents) {
    return FileMatrix{select_matrix(contents, name, reference.part, reference.place)};
  };
  DataFile file(std::move(bytes), reference);
  if (file.archive() != nullptr && is_npz(*file.archive()))
    return selected(open_npz(*file.archive()));
  if (file.bytes().starts_with(kNpyMagic)) return selected(open_npy(std::move(file.bytes()), name));

  const LineReader lines = file.lines(warnings);
  if (lines.is_sheet()) return read_text_matrix(lines, warnings);
  // Without its banner, a list of entries could pass for a matrix of three columns.
  const bool is_market = has_matrix_market_banner(lines) || lowercase(name).ends_with(".mtx") ||
                         lowercase(name).ends_with(".mtx.gz");
  if (!is_market && is_octave_text(lines)) return selected(open_octave_text(lines));
  file.expect_no_part();
  return is_market ? FileMatrix{read_matrix_market(lines)} : read_text_matrix(lines, warnings);
}

}  // namespace rightmost::detail
