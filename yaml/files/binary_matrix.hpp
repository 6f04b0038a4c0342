#pragma once

#include <cstddef>
#include <string>

#include "yaml/files/stored_matrix.hpp"

namespace rightmost::detail {

/// How a binary file stores a number.
struct NumberType {
  enum class Kind { real, signed_integer, unsigned_integer };
  Kind kind = Kind::real;
  /// 4 or 8 for a real, and 1, 2, 4 or 8 for an integer.
  std::size_t bytes = 8;
  bool big_endian = false;

  [[nodiscard]] double value(const char* numbers, std::size_t index) const;
};

/// A matrix without entries yet. Throws InputError at `place` if it is empty or past the limits.
StoredMatrix blank_matrix(double rows, double columns, const std::string& place);

/// Throws InputError at `place` unless the value is finite.
void add_entry(StoredMatrix& matrix, int row, int column, double value, const std::string& place);

/// Adds a number for every place of the matrix.
void add_dense_entries(StoredMatrix& matrix, const char* numbers, NumberType type, bool by_columns,
                       const std::string& place);

}  // namespace rightmost::detail
