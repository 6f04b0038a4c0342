#include "plugin/storage/word_file.hpp"

#include <fmt/core.h>

#include <array>
#include <cerrno>
#include <system_error>

#include "rightmost/error.hpp"

namespace rightmost::detail {
namespace {

constexpr std::size_t kWordBytes = 8;

std::uint64_t word_of(std::string_view bytes) {
  std::uint64_t word = 0;
  for (std::size_t i = 0; i < kWordBytes; ++i)
    word |= std::uint64_t{static_cast<unsigned char>(bytes[i])} << (8 * i);
  return word;
}

}  // namespace

WordWriter::WordWriter(std::ostream& stream, const FileKind& kind) : stream_(&stream) {
  put(word_of(kind.magic));
  put(kind.version);
}

void WordWriter::put(std::uint64_t word) {
  hash_ << word;
  std::array<char, kWordBytes> bytes{};
  for (std::size_t i = 0; i < kWordBytes; ++i) bytes[i] = static_cast<char>(word >> (8 * i));
  stream_->write(bytes.data(), kWordBytes);
}

void WordWriter::finish() { put(hash_.value()); }

WordReader::WordReader(const std::filesystem::path& path, const FileKind& kind)
    : name_(path.string()), stream_(path, std::ios::binary) {
  if (!stream_) fail("cannot read the file: " + std::generic_category().message(errno));
  std::error_code error;
  const std::uint64_t bytes = std::filesystem::file_size(path, error);
  words_left_ = error ? 0 : bytes / kWordBytes;
  Hash hash;
  const auto hashed = [&] {
    const std::uint64_t word = get();
    hash << word;
    return word;
  };
  if (words_left_ == 0 || hashed() != word_of(kind.magic))
    fail(fmt::format("this is not a {} file of rightmost", kind.name));
  version_ = hashed();
  if (version_ > kind.version) {
    fail(fmt::format("the {} has format version {}, and this release reads up to {}", kind.name,
                     version_, kind.version));
  }
  while (words_left_ > 1) hashed();
  if (get() != hash.value() || bytes % kWordBytes != 0) fail("the file is truncated or damaged");
  stream_.seekg(2 * kWordBytes);
  words_left_ = bytes / kWordBytes - 3;
}

std::uint64_t WordReader::get() {
  std::array<char, kWordBytes> bytes{};
  if (words_left_-- == 0 || !stream_.read(bytes.data(), kWordBytes))
    fail("the file is truncated or damaged");
  return word_of({bytes.data(), kWordBytes});
}

std::size_t WordReader::get_count(std::uint64_t words_each) {
  const std::uint64_t count = get();
  if (words_each > 0 && count > words_left_ / words_each) fail("the file is truncated or damaged");
  return count;
}

void WordReader::fail(const std::string& cause) const { throw InputError(name_, cause); }

}  // namespace rightmost::detail
