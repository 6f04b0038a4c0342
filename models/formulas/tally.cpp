#include "models/formulas/tally.hpp"

#include <algorithm>

namespace rightmost::detail {

bool is_finite(const TallyRows& rows) {
  return std::ranges::all_of(rows, [](const std::vector<Tally>& row) {
    return std::ranges::all_of(row, [](const Tally& entry) { return std::isfinite(entry.size); });
  });
}

int rank_of(TallyRows rows) {
  const std::size_t columns = rows.empty() ? 0 : rows[0].size();
  int rank = 0;
  for (std::size_t column = 0; column < columns && !rows.empty(); ++column) {
    // The pivot is the entry that is largest beside the rest of its row.
    const auto merit = [column](const std::vector<Tally>& row) {
      if (row[column].has_cancelled()) return 0.0;
      const auto rest = row.begin() + static_cast<Index>(column);
      return modulus(row[column].value) /
             std::ranges::max_element(rest, row.end(), {}, &Tally::size)->size;
    };
    const auto best = std::ranges::max_element(rows, {}, merit);
    if ((*best)[column].has_cancelled()) continue;
    const std::vector<Tally> pivot = std::move(*best);
    rows.erase(best);
    ++rank;
    for (std::vector<Tally>& row : rows) {
      if (row[column].has_cancelled()) continue;
      const Tally factor = Tally::of(-row[column].value / pivot[column].value);
      for (std::size_t j = column + 1; j < columns; ++j) row[j].add_product(factor, pivot[j]);
    }
  }
  return rank;
}

}  // namespace rightmost::detail
