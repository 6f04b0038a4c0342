#include "models/balancing.hpp"

#include <algorithm>
#include <numeric>
#include <queue>

namespace rightmost::detail {
namespace {

double scaled_entry(const SparseMatrix::Entry& entry, std::span<const double> logs) {
  return logs.empty() ? entry.value : entry.value * std::exp(logs[entry.column] - logs[entry.row]);
}

double off_diagonal_norm(const SparseMatrix& matrix, std::span<const double> logs) {
  double square = 0;
  for (const auto& entry : matrix.entries) {
    const double value = entry.row == entry.column ? 0 : scaled_entry(entry, logs);
    square += value * value;
  }
  return std::sqrt(square);
}

}  // namespace

std::vector<double> symmetrizing_logs(SparseMatrix sizes) {
  sizes.compress();
  std::vector<Index> row_start(static_cast<std::size_t>(sizes.size) + 1, 0);
  for (const auto& entry : sizes.entries) ++row_start[entry.row + 1];
  std::partial_sum(row_start.begin(), row_start.end(), row_start.begin());
  const auto row_of = [&](int row) {
    return std::span(sizes.entries).subspan(row_start[row], row_start[row + 1] - row_start[row]);
  };

  std::vector<double> logs(sizes.size, kNaN);
  std::queue<int> waiting;
  for (int root = 0; root < sizes.size; ++root) {
    if (!std::isnan(logs[root])) continue;
    logs[root] = 0;
    for (waiting.push(root); !waiting.empty(); waiting.pop()) {
      for (const auto& entry : row_of(waiting.front())) {
        if (!std::isnan(logs[entry.column])) continue;
        const auto back = row_of(entry.column);
        const auto mirror = std::partition_point(
            back.begin(), back.end(), [&](const auto& other) { return other.column < entry.row; });
        if (mirror == back.end() || mirror->column != entry.row) continue;
        logs[entry.column] = logs[entry.row] + std::log(std::abs(mirror->value / entry.value)) / 2;
        waiting.push(entry.column);
      }
    }
  }
  if (!(off_diagonal_norm(sizes, logs) < off_diagonal_norm(sizes, {}))) logs.clear();
  return logs;
}

std::vector<double> balancing_logs(const Model& model, std::span<const double> values) {
  // Below this spread of the logarithms, the condition of an eigenvalue suffers little.
  constexpr double kHarmlessSpread = 7;
  constexpr double kMostGrowth = 30;
  if (model.own_rows) return {};
  const SparseMatrix frozen = characteristic_matrix(model, values, 0);
  std::vector<double> logs = symmetrizing_logs(frozen);
  if (logs.empty()) return logs;
  const auto [least, most] = std::minmax_element(logs.begin(), logs.end());
  const bool matters = *most - *least > kHarmlessSpread ||
                       4 * off_diagonal_norm(frozen, logs) < off_diagonal_norm(frozen, {});
  const double allowed = kMostGrowth * off_diagonal_norm(frozen, logs);
  const bool harms = std::any_of(model.terms.begin(), model.terms.end(), [&](const Term& term) {
    const double norm = off_diagonal_norm(term.matrix, logs);
    const bool small_in_the_sum = !term.derivative && term.coefficient.constant() &&
                                  norm * std::abs(term.coefficient(values)) <= allowed;
    return !(norm <= kMostGrowth * off_diagonal_norm(term.matrix, {})) && !small_in_the_sum;
  });
  if (!matters || harms) logs.clear();
  return logs;
}

Model balanced(Model model, std::span<const double> logs) {
  for (Term& term : model.terms) {
    for (auto& entry : term.matrix.entries) entry.value = scaled_entry(entry, logs);
  }
  return model;
}

}  // namespace rightmost::detail
