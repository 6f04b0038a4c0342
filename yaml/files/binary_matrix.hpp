#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>

#include "yaml/files/saved_value.hpp"

namespace rightmost::detail {

inline constexpr const char* kDamaged = "the file is truncated or damaged";

/// How a binary file stores a number.
struct NumberType {
  enum class Kind { real, signed_integer, unsigned_integer };
  Kind kind = Kind::real;
  /// 4 or 8 for a real, and 1, 2, 4 or 8 for an integer.
  std::size_t bytes = 8;
  bool big_endian = false;

  [[nodiscard]] double value(const char* numbers, std::size_t index) const;
};

/// A number that a file gives as an index from 0. Throws InputError at `file` unless it is a whole
/// number below `end`.
std::size_t stored_index(double number, std::size_t end, const std::string& file);

/// Calls `visit(line, index, entry)` for each entry of a matrix in compressed form, whose rows or
/// columns begin at `starts` in `indices`. Throws InputError at `file` if they do not fit `lines`
/// lines of `length` places.
void visit_compressed(std::span<const double> starts, std::span<const double> indices,
                      std::size_t lines, std::size_t length, const std::string& file,
                      const std::function<void(std::size_t, std::size_t, std::size_t)>& visit);

}  // namespace rightmost::detail
