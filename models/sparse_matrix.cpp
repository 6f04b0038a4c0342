#include "models/sparse_matrix.hpp"

#include <algorithm>
#include <numeric>

namespace rightmost::detail {

SparseMatrix SparseMatrix::identity(int size, RowRange rows) {
  SparseMatrix matrix{size, {}};
  for (auto i = static_cast<int>(rows.first); i < rows.last; ++i)
    matrix.entries.push_back({i, i, 1.0});
  return matrix;
}

void SparseMatrix::add(double scale, const SparseMatrix& other) {
  if (scale == 0) return;
  for (const Entry& entry : other.entries) {
    entries.push_back({entry.row, entry.column, scale * entry.value});
  }
}

void SparseMatrix::compress() {
  const auto out_of_place = [](const Entry& a, const Entry& b) {
    return std::pair(a.row, a.column) >= std::pair(b.row, b.column) || b.value == 0;
  };
  if (entries.empty() ||
      (entries[0].value != 0 &&
       std::adjacent_find(entries.begin(), entries.end(), out_of_place) == entries.end()))
    return;

  std::vector<Index> row_end(static_cast<std::size_t>(size) + 1, 0);
  for (const Entry& entry : entries) ++row_end[entry.row + 1];
  std::partial_sum(row_end.begin(), row_end.end(), row_end.begin());
  std::vector<Entry> by_row(entries.size());
  for (const Entry& entry : entries) by_row[row_end[entry.row]++] = entry;

  entries.clear();
  auto next = by_row.begin();
  for (int row = 0; row < size; ++row) {
    const auto end = by_row.begin() + row_end[row];
    std::sort(next, end, [](const Entry& a, const Entry& b) { return a.column < b.column; });
    while (next != end) {
      Entry merged = *next++;
      for (; next != end && next->column == merged.column; ++next) merged.value += next->value;
      if (merged.value != 0) entries.push_back(merged);
    }
  }
}

SparseMatrix SparseMatrix::transposed() const {
  SparseMatrix result = *this;
  for (Entry& entry : result.entries) std::swap(entry.row, entry.column);
  return result;
}

SparseMatrix real_equivalent(const SparseMatrix& real, const SparseMatrix& imaginary) {
  SparseMatrix result{2 * real.size, {}};
  for (const auto& [row, column, value] : real.entries) {
    result.entries.push_back({2 * row, 2 * column, value});
    result.entries.push_back({2 * row + 1, 2 * column + 1, value});
  }
  for (const auto& [row, column, value] : imaginary.entries) {
    result.entries.push_back({2 * row, 2 * column + 1, -value});
    result.entries.push_back({2 * row + 1, 2 * column, value});
  }
  result.compress();
  return result;
}

}  // namespace rightmost::detail
