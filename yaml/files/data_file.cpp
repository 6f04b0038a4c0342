#include "yaml/files/data_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "models/wording.hpp"
#include "rightmost/error.hpp"
#include "yaml/files/text_file.hpp"
#include "yaml/files/workbook.hpp"

namespace rightmost::detail {
namespace {

bool has_parts(const std::filesystem::path& path) {
  constexpr std::array<std::string_view, 5> kContainers{".mat", ".npy", ".npz", ".xlsx", ".xlsm"};
  std::error_code error;
  return std::count(kContainers.begin(), kContainers.end(), lowercase(path.extension().string())) >
             0 ||
         std::filesystem::is_regular_file(path, error);
}

const char* cause_for_other(const ZipArchive& archive) {
  if (archive.has("content.xml")) return "this is an OpenDocument file; save it as .xlsx or CSV";
  if (archive.has("xl/workbook.bin")) return "this is a binary workbook; save it as .xlsx or CSV";
  return "this zip archive holds neither a workbook nor, where a matrix is wanted, NumPy arrays; "
         "unpack it first";
}

}  // namespace

FileReference::FileReference(const std::filesystem::path& folder, const std::string& text,
                             std::string named_at)
    : path(folder / text), place(std::move(named_at)) {
  if (std::error_code error; std::filesystem::exists(path, error)) return;
  // No file system has longer paths.
  constexpr std::size_t kLongestPath = 4096;
  for (auto colon = text.find(':'); colon < kLongestPath; colon = text.find(':', colon + 1)) {
    if (!has_parts(folder / text.substr(0, colon))) continue;
    path = folder / text.substr(0, colon);
    part = trimmed(std::string_view(text).substr(colon + 1));
    return;
  }
}

DataFile::DataFile(std::string bytes, FileReference reference)
    : reference_(std::move(reference)),
      name_(reference_.path.string()),
      bytes_(without_gzip(std::move(bytes), name_)) {
  if (ZipArchive::starts(bytes_)) archive_.emplace(std::exchange(bytes_, {}), name_);
}

LineReader DataFile::lines(std::vector<std::string>& warnings) {
  if (!archive_) {
    bytes_ = decode_text(std::move(bytes_), name_);
    return {name_, bytes_};
  }
  if (!is_workbook(*archive_)) throw InputError(name_, cause_for_other(*archive_));
  Sheet sheet = read_sheet(*archive_, reference_.part, reference_.place);
  warnings.insert(warnings.end(), sheet.warnings.begin(), sheet.warnings.end());
  name_ = std::move(sheet.name);
  bytes_ = std::move(sheet.text);
  return {name_, bytes_, sheet.first_column};
}

void DataFile::expect_no_part() const {
  if (archive_ || reference_.part.empty()) return;
  throw InputError(reference_.place,
                   fmt::format("'{}' is plain text, which has no variables; leave out ':{}'", name_,
                               excerpt(reference_.part)));
}

}  // namespace rightmost::detail
