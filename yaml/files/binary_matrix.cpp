#include "yaml/files/binary_matrix.hpp"

#include <fmt/core.h>

#include <bit>
#include <cmath>
#include <cstdint>

#include "models/limits.hpp"
#include "rightmost/error.hpp"

namespace rightmost::detail {

double NumberType::value(const char* numbers, std::size_t index) const {
  // The number fills the word from its top, which puts the sign in place.
  std::uint64_t word = 0;
  for (std::size_t i = 0; i < bytes; ++i) {
    const char byte = numbers[index * bytes + (big_endian ? i : bytes - 1 - i)];
    word |= std::uint64_t{static_cast<unsigned char>(byte)} << (56 - 8 * i);
  }
  const std::size_t spare = 64 - 8 * bytes;
  if (kind == Kind::signed_integer)
    return static_cast<double>(static_cast<std::int64_t>(word) >> spare);
  if (kind == Kind::unsigned_integer) return static_cast<double>(word >> spare);
  return bytes == 8 ? std::bit_cast<double>(word)
                    : std::bit_cast<float>(static_cast<std::uint32_t>(word >> spare));
}

StoredMatrix blank_matrix(double rows, double columns, const std::string& place) {
  if (rows < 1 || columns < 1) throw InputError(place, "the matrix is empty");
  require_states(std::max(rows, columns), place, "a matrix");
  return {static_cast<int>(rows), static_cast<int>(columns), {}};
}

void add_entry(StoredMatrix& matrix, int row, int column, double value, const std::string& place) {
  if (!std::isfinite(value)) {
    throw InputError(place,
                     fmt::format("the entry in row {} and column {}, counted from 1, is not finite",
                                 row + 1, column + 1));
  }
  if (value != 0) matrix.entries.push_back({row, column, value});
}

void add_dense_entries(StoredMatrix& matrix, const char* numbers, NumberType type, bool by_columns,
                       const std::string& place) {
  std::size_t index = 0;
  for (int i = 0; i < (by_columns ? matrix.columns : matrix.rows); ++i) {
    for (int j = 0; j < (by_columns ? matrix.rows : matrix.columns); ++j)
      add_entry(matrix, by_columns ? j : i, by_columns ? i : j, type.value(numbers, index++),
                place);
  }
}

}  // namespace rightmost::detail
