#pragma once

#include <string>
#include <vector>

#include "models/sparse_matrix.hpp"

namespace rightmost::detail {

/// A matrix of any shape, from a file or from the caller.
struct StoredMatrix {
  int rows = 0;
  int columns = 0;
  std::vector<SparseMatrix::Entry> entries;
  /// The imaginary parts that are not zero. Only a file gives them.
  std::vector<SparseMatrix::Entry> imaginary = {};
};

/// A matrix, and how its file was understood.
struct FileMatrix {
  StoredMatrix matrix;
  /// The lines that it came from, for delimited text.
  std::string origin = {};
  /// Warnings that the first row or column may be no data. They are needless where the model
  /// dictates how many there are.
  std::string if_rows_are_free = {};
  std::string if_columns_are_free = {};
};

}  // namespace rightmost::detail
