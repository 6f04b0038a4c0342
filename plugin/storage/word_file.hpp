#pragma once

#include <bit>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>

#include "models/hash.hpp"

namespace rightmost::detail {

/// The frame of the stored formats: little-endian words of 64 bits, which are eight letters that
/// name the kind of file, the format version, the contents, and a hash of all before it.
struct FileKind {
  std::string_view magic;
  std::string_view name;
  std::uint64_t version;
};

class WordWriter {
 public:
  WordWriter(std::ostream& stream, const FileKind& kind);

  void put(std::uint64_t word);
  void put_real(double value) { put(std::bit_cast<std::uint64_t>(value)); }
  void finish();

 private:
  std::ostream* stream_;
  Hash hash_;
};

/// Everything throws InputError.
class WordReader {
 public:
  /// Checks the whole file, so that nothing is read from a damaged one.
  WordReader(const std::filesystem::path& path, const FileKind& kind);

  [[nodiscard]] std::uint64_t version() const { return version_; }
  std::uint64_t get();
  double get_real() { return std::bit_cast<double>(get()); }
  /// A count of things that follow, each of this many words.
  std::size_t get_count(std::uint64_t words_each);
  [[noreturn]] void fail(const std::string& cause) const;

 private:
  std::string name_;
  std::ifstream stream_;
  std::uint64_t version_ = 0;
  std::uint64_t words_left_ = 0;
};

}  // namespace rightmost::detail
