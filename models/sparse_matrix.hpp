#pragma once

#include <algorithm>
#include <numeric>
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

/// Sorts entries by row and column, and keeps the order of those at one place. Rows are short, so
/// this is several times as fast as one sort of them all.
template <class Entry>
void sort_by_place(std::vector<Entry>& entries, int size) {
  // Longer rows get a merge sort, which allocates.
  constexpr Index kShortRow = 64;
  std::vector<Index> row_end(static_cast<std::size_t>(size) + 1, 0);
  for (const Entry& entry : entries) ++row_end[entry.row + 1];
  std::partial_sum(row_end.begin(), row_end.end(), row_end.begin());
  std::vector<Entry> by_row(entries.size());
  for (const Entry& entry : entries) by_row[row_end[entry.row]++] = entry;
  auto first = by_row.begin();
  for (int row = 0; row < size; ++row) {
    const auto end = by_row.begin() + row_end[row];
    if (end - first > kShortRow) std::ranges::stable_sort(first, end, {}, &Entry::column);
    for (auto next = first; next != end; ++next) {
      const Entry entry = *next;
      auto place = next;
      for (; place != first && place[-1].column > entry.column; --place) *place = place[-1];
      *place = entry;
    }
    first = end;
  }
  entries = std::move(by_row);
}

}  // namespace rightmost::detail
