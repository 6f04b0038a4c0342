#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace rightmost::detail {

/// The bytes of a file. Throws InputError at `place` if it cannot be read.
std::string read_file(const std::filesystem::path& path, const std::string& place);

/// The same as UTF-8 with plain line feeds, whatever byte-order mark and line ends the file has.
std::string read_text(const std::filesystem::path& path, const std::string& place);

/// Steps through the lines of a data file, and names places in it.
class LineReader {
 public:
  LineReader(const std::filesystem::path& path, const std::string& place);

  /// Moves to the next line that is not blank; false at the end.
  bool next();
  [[nodiscard]] std::string_view line() const { return line_; }
  /// Throws InputError at `token`, which must lie in the current line.
  [[noreturn]] void fail(std::string_view token, const std::string& cause) const;
  /// A finite number, or an InputError.
  [[nodiscard]] double number(std::string_view token) const;

 private:
  std::string name_;
  std::string text_;
  std::size_t position_ = 0;
  std::size_t line_number_ = 0;
  std::string_view line_;
};

std::string_view trimmed(std::string_view text, std::string_view unwanted = " \t");

}  // namespace rightmost::detail
