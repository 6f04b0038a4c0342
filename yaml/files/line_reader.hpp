#pragma once

#include <string>
#include <string_view>

namespace rightmost::detail {

/// Steps through the lines of a data file, and names places in it. A copy is a bookmark.
class LineReader {
 public:
  /// Both must outlive the reader.
  LineReader(std::string_view name, std::string_view text)
      : name_(name), text_(text), line_(text.substr(0, 0)) {}

  /// Moves to the next line that is not blank; false at the end.
  bool next();
  [[nodiscard]] std::string_view line() const { return line_; }
  [[nodiscard]] std::string_view text() const { return text_; }
  /// A `token` must lie in the current line.
  [[nodiscard]] std::string place(std::string_view token) const;
  /// Throws InputError.
  [[noreturn]] void fail(std::string_view token, const std::string& cause) const;
  /// A finite number, or an InputError.
  [[nodiscard]] double number(std::string_view token, char decimal_mark = '.') const;

 private:
  std::string_view name_;
  std::string_view text_;
  std::size_t position_ = 0;
  std::size_t line_number_ = 0;
  std::string_view line_;
};

}  // namespace rightmost::detail
