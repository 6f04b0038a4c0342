#include "models/sparse_matrix.hpp"

#include <algorithm>

namespace rightmost::detail {

SparseMatrix SparseMatrix::identity(int size, RowRange rows) {
  SparseMatrix matrix{size, {}};
  for (auto i = static_cast<int>(rows.first); i < rows.last; ++i)
    matrix.entries.push_back({i, i, 1.0});
  return matrix;
}

void SparseMatrix::add(double scale, const SparseMatrix& other) {
  if (scale == 0) return;
  const auto added = entries.insert(entries.end(), other.entries.begin(), other.entries.end());
  std::for_each(added, entries.end(), [scale](Entry& entry) { entry.value *= scale; });
}

void SparseMatrix::compress() {
  const auto out_of_place = [](const Entry& a, const Entry& b) {
    return std::pair(a.row, a.column) >= std::pair(b.row, b.column) || b.value == 0;
  };
  if (entries.empty() ||
      (entries[0].value != 0 &&
       std::adjacent_find(entries.begin(), entries.end(), out_of_place) == entries.end()))
    return;

  sort_by_place(entries, size);
  auto kept = entries.begin();
  for (auto next = entries.begin(); next != entries.end();) {
    Entry merged = *next++;
    for (; next != entries.end() && next->row == merged.row && next->column == merged.column;
         ++next)
      merged.value += next->value;
    if (merged.value != 0) *kept++ = merged;
  }
  entries.erase(kept, entries.end());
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
