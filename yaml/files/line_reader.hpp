#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "models/scalar.hpp"

namespace rightmost::detail {

/// Steps through the lines of a data file, and names places in it. A copy is a bookmark.
class LineReader {
 public:
  /// Both must outlive the reader. A sheet has tabs between its cells, and a `first_column`.
  LineReader(std::string_view name, std::string_view text,
             std::optional<std::size_t> first_column = std::nullopt)
      : name_(name), text_(text), line_(text.substr(0, 0)), first_column_(first_column) {}

  /// Moves to the next line that is not blank; false at the end.
  bool next();
  /// The same, but a line goes on where a quoted cell has a line break.
  bool next_record();
  /// Passes over `count` bytes after the current line, and the rest of the line that they end in.
  void skip(std::size_t count);
  [[nodiscard]] std::string_view name() const { return name_; }
  [[nodiscard]] std::size_t line_number() const { return line_number_; }
  [[nodiscard]] bool is_sheet() const { return first_column_.has_value(); }
  [[nodiscard]] std::string_view line() const { return line_; }
  [[nodiscard]] std::string_view text() const { return text_; }
  /// A `token` must lie in the current line.
  [[nodiscard]] std::string place(std::string_view token) const;
  /// Throws InputError.
  [[noreturn]] void fail(std::string_view token, const std::string& cause) const;
  /// A finite number, or an InputError.
  [[nodiscard]] double number(std::string_view token, char decimal_mark = '.') const;
  [[nodiscard]] Index whole_number(std::string_view token, Index least, Index most,
                                   std::string_view what) const;

 private:
  std::string_view name_;
  std::string_view text_;
  std::size_t position_ = 0;
  std::size_t line_number_ = 0;
  /// Those between the start of the current line and `position_`, less one.
  std::size_t extra_lines_ = 0;
  std::string_view line_;
  std::optional<std::size_t> first_column_;
};

/// Such as "B3", of a row and a column that count from 0.
std::string cell_name(std::size_t row, std::size_t column);

/// Adds warnings of one kind: the first few in full, and then a count of the others.
class RepeatedWarning {
 public:
  explicit RepeatedWarning(std::vector<std::string>& warnings) : warnings_(&warnings) {}
  void add(const std::string& place, const std::string& cause);

 private:
  std::vector<std::string>* warnings_;
  std::size_t count_ = 0;
  std::size_t last_ = 0;
};

}  // namespace rightmost::detail
