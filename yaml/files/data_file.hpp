#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "yaml/files/archives.hpp"
#include "yaml/files/line_reader.hpp"

namespace rightmost::detail {

/// A file name as a study gives it: "a.mtx", or with a part of the file, as "plant.mat:sys.A".
struct FileReference {
  /// Only a file that is not named like a container must exist for a part to be split off.
  FileReference(const std::filesystem::path& folder, const std::string& text,
                std::string named_at = "");

  std::filesystem::path path;
  std::string part;
  /// Where the file is named.
  std::string place;
};

/// The contents of a file of numbers, unpacked if they are gzip's: an archive, or else bytes.
class DataFile {
 public:
  DataFile(std::string bytes, FileReference reference);

  [[nodiscard]] const ZipArchive* archive() const { return archive_ ? &*archive_ : nullptr; }
  [[nodiscard]] std::string& bytes() { return bytes_; }

  /// The text, or the sheet of a workbook as text; to be called once. The file must outlive it.
  LineReader lines(std::vector<std::string>& warnings);
  /// Throws InputError if a part of a text file was named.
  void expect_no_part() const;

 private:
  FileReference reference_;
  std::string name_;
  std::string bytes_;
  std::optional<ZipArchive> archive_;
};

}  // namespace rightmost::detail
