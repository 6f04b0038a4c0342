#include "yaml/files/matrix_market.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "models/limits.hpp"
#include "models/wording.hpp"
#include "yaml/files/text_file.hpp"

namespace rightmost::detail {
namespace {

/// Skips what a user may have put above it. On failure the reader stays where it was.
bool move_to_banner(LineReader& lines) {
  constexpr int kLinesSearched = 20;
  LineReader ahead = lines;
  for (int i = 0; i < kLinesSearched && ahead.next(); ++i) {
    const std::string_view line = trimmed(ahead.line());
    if (!line.starts_with('%') || lowercase(trimmed(line, "% ").substr(0, 12)) != "matrixmarket")
      continue;
    lines = ahead;
    return true;
  }
  return false;
}

class MatrixMarketReader {
 public:
  explicit MatrixMarketReader(const LineReader& lines) : lines_(lines) {}

  StoredMatrix read() {
    read_banner();
    if (!next_data()) lines_.fail(lines_.line(), "the line with the size is missing");
    expect_words(coordinate_ ? 3 : 2,
                 coordinate_ ? "rows, columns and entries" : "rows and columns");
    matrix_.rows =
        static_cast<int>(lines_.whole_number(words_[0], 1, kMostStates, "the number of rows"));
    matrix_.columns =
        static_cast<int>(lines_.whole_number(words_[1], 1, kMostStates, "the number of columns"));
    if (mirror_ != 0 && matrix_.rows != matrix_.columns)
      lines_.fail(words_[0], "a symmetric matrix must be square");
    if (coordinate_) {
      read_coordinates(lines_.whole_number(words_[2], 0, kMostEntries, "the number of entries"));
    } else {
      read_array();
    }
    if (next_data()) lines_.fail(words_[0], "there are more entries than the size line announces");
    return std::move(matrix_);
  }

 private:
  void split() {
    words_.clear();
    for (std::string_view rest = trimmed(lines_.line()); !rest.empty();) {
      const std::size_t length = std::min(rest.find_first_of(" \t"), rest.size());
      words_.push_back(rest.substr(0, length));
      rest = trimmed(rest.substr(length));
    }
  }

  bool next_data() {
    while (lines_.next()) {
      split();
      if (!words_[0].starts_with('%')) return true;
    }
    return false;
  }

  [[nodiscard]] std::string lower(std::size_t word) const { return lowercase(words_[word]); }

  void read_banner() {
    if (move_to_banner(lines_)) split();
    if (words_.size() != 5 || lower(1) != "matrix") {
      lines_.fail(lines_.line(),
                  "this is not a Matrix Market file, which starts like '%%MatrixMarket matrix "
                  "coordinate real general'");
    }
    coordinate_ = lower(2) == "coordinate";
    if (!coordinate_ && lower(2) != "array")
      lines_.fail(words_[2], "the format must be coordinate or array");
    pattern_ = lower(3) == "pattern" && coordinate_;
    complex_ = lower(3) == "complex";
    hermitian_ = lower(4) == "hermitian";
    if (!pattern_ && !complex_ && lower(3) != "real" && lower(3) != "double" &&
        lower(3) != "integer" && lower(3) != "unsigned-integer") {
      lines_.fail(words_[3],
                  fmt::format("the entries must be real or complex, not {}", excerpt(words_[3])));
    }
    if (lower(4) == "symmetric" || hermitian_) {
      mirror_ = 1;
    } else if (lower(4) == "skew-symmetric") {
      mirror_ = -1;
    } else if (lower(4) != "general") {
      lines_.fail(words_[4],
                  "the symmetry must be general, symmetric, skew-symmetric or hermitian");
    }
  }

  void expect_words(std::size_t count, std::string_view what) const {
    if (words_.size() == count) return;
    lines_.fail(words_[std::min(count, words_.size() - 1)],
                fmt::format("expected {} on this line", what));
  }

  void add(int row, int column, double value) {
    matrix_.entries.push_back({row, column, value});
    if (mirror_ != 0 && row != column) matrix_.entries.push_back({column, row, mirror_ * value});
  }

  /// It is the last word of the line.
  void add_imaginary_part(int row, int column) {
    const double value = complex_ ? lines_.number(words_.back()) : 0;
    if (value == 0) return;
    const double mirror = hermitian_ ? -1 : mirror_;
    if (mirror < 0 && row == column) {
      lines_.fail(words_.back(), hermitian_ ? "a hermitian matrix has a real diagonal"
                                            : "a skew-symmetric matrix has a zero diagonal");
    }
    matrix_.imaginary.push_back({row, column, value});
    if (mirror != 0 && row != column) matrix_.imaginary.push_back({column, row, mirror * value});
  }

  void read_coordinates(Index count) {
    require_entries(static_cast<double>(count), lines_.place(words_[2]));
    bool above = false;
    bool below = false;
    for (Index read = 0; read < count; ++read) {
      if (!next_data())
        lines_.fail(lines_.line(),
                    fmt::format("the file ends after {} of {} entries", read, count));
      if (complex_) {
        expect_words(4, "a row, a column, a real and an imaginary part");
      } else {
        expect_words(pattern_ ? 2 : 3,
                     pattern_ ? "a row and a column" : "a row, a column and a value");
      }
      const auto row =
          static_cast<int>(lines_.whole_number(words_[0], 1, matrix_.rows, "the row") - 1);
      const auto column =
          static_cast<int>(lines_.whole_number(words_[1], 1, matrix_.columns, "the column") - 1);
      const double value = pattern_ ? 1 : lines_.number(words_[2]);
      above = above || row < column;
      below = below || row > column;
      if (mirror_ != 0 && above && below) {
        lines_.fail(words_[0],
                    "a symmetric file lists one triangle only; if it has both, call it general");
      }
      if (mirror_ < 0 && row == column && value != 0)
        lines_.fail(words_[2], "a skew-symmetric matrix has a zero diagonal");
      add(row, column, value);
      add_imaginary_part(row, column);
    }
  }

  void read_array() {
    for (int column = 0; column < matrix_.columns; ++column) {
      for (int row = mirror_ == 0 ? 0 : column + (mirror_ < 0 ? 1 : 0); row < matrix_.rows; ++row) {
        if (!next_data())
          lines_.fail(lines_.line(),
                      fmt::format("the file ends before row {} of column {}", row + 1, column + 1));
        expect_words(complex_ ? 2 : 1, complex_ ? "a real and an imaginary part" : "one value");
        if (const double value = lines_.number(words_[0]); value != 0) add(row, column, value);
        add_imaginary_part(row, column);
      }
    }
  }

  LineReader lines_;
  std::vector<std::string_view> words_;
  StoredMatrix matrix_;
  bool coordinate_ = true;
  bool pattern_ = false;
  bool complex_ = false;
  bool hermitian_ = false;
  /// The factor on the mirror image of an entry; 0 for a general matrix.
  double mirror_ = 0;
};

}  // namespace

bool has_matrix_market_banner(LineReader lines) { return move_to_banner(lines); }

StoredMatrix read_matrix_market(const LineReader& lines) {
  return MatrixMarketReader(lines).read();
}

}  // namespace rightmost::detail
