#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "yaml/files/stored_matrix.hpp"

namespace rightmost::detail {

/// What MATLAB, Octave or NumPy saved: a variable, a part of one, or a whole file, which is a
/// structure of its variables. Its contents are read on demand.
struct SavedValue {
  enum class Kind { array, structure, cell, unusable };
  using Shape = std::vector<std::size_t>;
  /// Takes a number and its position in the array, from 0.
  using Sink = std::function<void(std::size_t position, double value)>;

  Kind kind = Kind::unusable;
  Shape shape{1, 1};
  /// Gives out the numbers of an array; zeros may be left out.
  std::function<void(const Sink&)> read_numbers;
  /// The same for their imaginary parts; empty for a real array.
  std::function<void(const Sink&)> read_imaginary;
  /// Whether positions count along the rows, as in C.
  bool last_index_fastest = false;
  std::vector<std::string> fields;
  /// An element of a cell, or a field of an element of a structure.
  std::function<SavedValue(std::size_t element, std::size_t field)> part;
  /// Why the value is unusable, or why a file may have more variables than `fields`.
  std::string cause;

  static SavedValue array(Shape shape, std::function<void(const Sink&)> read_numbers);
  /// `read` gives out the real parts for `part` 0, and the imaginary ones for 1.
  static SavedValue array(Shape shape, bool is_complex,
                          const std::function<void(std::size_t part, const Sink&)>& read);
  static SavedValue unusable(std::string cause);
  /// Of the kind that MATLAB's `class` names, if that is known.
  static SavedValue non_numeric(std::string_view class_name);
};

/// As a double, which cannot overflow.
double count_elements(const SavedValue::Shape& shape);

/// The matrix that `selector` names in a file, as MATLAB would: A, sys.A, A{2}, A(:,:,2). The name
/// of the only variable may be left out. `place` is where the file is named.
StoredMatrix select_matrix(const SavedValue& contents, const std::string& file,
                           std::string_view selector, const std::string& place);

}  // namespace rightmost::detail
