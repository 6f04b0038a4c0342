#pragma once

#include <vector>

#include "models/communicator.hpp"

namespace rightmost::detail {

/// A square real matrix as a list of entries, counted from 0. Entries at one place add up.
struct SparseMatrix {
  struct Entry {
    int row;
    int column;
    double value;
    bool operator==(const Entry&) const = default;
  };

  int size = 0;
  std::vector<Entry> entries;

  /// Those rows of the identity matrix.
  static SparseMatrix identity(int size, RowRange rows);

  void add(double scale, const SparseMatrix& other);
  /// Sorts by row, then column, merges entries at one place and drops zeros.
  void compress();
  [[nodiscard]] SparseMatrix transposed() const;

  bool operator==(const SparseMatrix&) const = default;
};

/// The real matrix that acts like `real` + i `imaginary` on vectors with the two parts interleaved.
SparseMatrix real_equivalent(const SparseMatrix& real, const SparseMatrix& imaginary);

}  // namespace rightmost::detail
