#include "yaml/files/archives.hpp"

#include <fmt/core.h>
#include <zip.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <new>
#include <utility>

#include "models/limits.hpp"
#include "models/wording.hpp"
#include "rightmost/error.hpp"
#include "yaml/files/binary_matrix.hpp"

namespace rightmost::detail {
namespace {

using UnpackedBlock = std::array<char, 1U << 16U>;

/// The size that an archive announces may be wrong, so memory is checked as the contents grow.
void append_unpacked(std::string& contents, std::string_view block, const std::string& name) {
  if (contents.size() + block.size() > contents.capacity())
    require_memory(3.0 * static_cast<double>(contents.size()), name, "unpacking it");
  contents += block;
}

}  // namespace

ZipArchive::ZipArchive(std::string bytes, std::string name)
    : bytes_(std::move(bytes)), name_(std::move(name)), archive_(nullptr, &zip_discard) {
  zip_source_t* source = zip_source_buffer_create(bytes_.data(), bytes_.size(), 0, nullptr);
  if (source == nullptr) throw std::bad_alloc();
  archive_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
  if (archive_) return;
  zip_source_free(source);
  throw InputError(name_, "the zip archive is truncated or damaged");
}

bool ZipArchive::starts(std::string_view bytes) {
  return bytes.starts_with("PK\x03\x04") || bytes.starts_with("PK\x05\x06");
}

std::vector<std::string> ZipArchive::members() const {
  std::vector<std::string> names;
  for (zip_int64_t i = 0; i < zip_get_num_entries(archive_.get(), 0); ++i) {
    if (const char* member = zip_get_name(archive_.get(), i, 0)) names.emplace_back(member);
  }
  return names;
}

bool ZipArchive::has(const std::string& member) const {
  return zip_name_locate(archive_.get(), member.c_str(), 0) >= 0;
}

std::string ZipArchive::read(const std::string& member) const {
  const auto refuse = [&](const char* cause) {
    throw InputError(name_,
                     fmt::format("{}: cannot unpack '{}': {}", kDamaged, excerpt(member), cause));
  };
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
      zip_fopen(archive_.get(), member.c_str(), 0), &zip_fclose);
  if (!file) refuse(zip_strerror(archive_.get()));
  std::string contents;
  UnpackedBlock block;
  while (true) {
    const zip_int64_t count = zip_fread(file.get(), block.data(), block.size());
    if (count == 0) return contents;
    if (count < 0) refuse(zip_file_strerror(file.get()));
    append_unpacked(contents, {block.data(), static_cast<std::size_t>(count)}, name_);
  }
}

std::string without_gzip(std::string bytes, const std::string& name) {
  if (!bytes.starts_with("\x1F\x8B")) return bytes;
  constexpr int kGzipWindow = MAX_WBITS + 16;
  constexpr std::size_t kLargestInput = std::size_t{1} << 30U;
  z_stream stream{};
  if (inflateInit2(&stream, kGzipWindow) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> ending(&stream, &inflateEnd);
  std::string contents;
  UnpackedBlock block;
  for (std::size_t done = 0;;) {
    const std::size_t offered = std::min(bytes.size() - done, kLargestInput);
    stream.next_in = reinterpret_cast<Bytef*>(bytes.data() + done);
    stream.avail_in = static_cast<uInt>(offered);
    stream.next_out = reinterpret_cast<Bytef*>(block.data());
    stream.avail_out = static_cast<uInt>(block.size());
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status == Z_MEM_ERROR) throw std::bad_alloc();
    if (status != Z_OK && status != Z_STREAM_END)
      throw InputError(name, "the gzip file is truncated or damaged");
    done += offered - stream.avail_in;
    append_unpacked(contents, {block.data(), block.size() - stream.avail_out}, name);
    if (status == Z_OK) continue;
    // Several streams may follow each other, and zeros may pad the last.
    if (bytes.find_first_not_of('\0', done) == std::string::npos) return contents;
    inflateReset(&stream);
  }
}

}  // namespace rightmost::detail
