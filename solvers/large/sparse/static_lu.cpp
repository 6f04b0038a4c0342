#include "solvers/large/sparse/static_lu.hpp"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#include <algorithm>
#include <numeric>

#include "solvers/cancellation.hpp"
#include "solvers/forms/moduli.hpp"

namespace rightmost::detail {
namespace {

StaticLu::Dual dual_product(const StaticLu::Dual& a, const StaticLu::Dual& b) {
  return {times(a.value, b.value), times(a.slope, b.value) + times(a.value, b.slope)};
}

void subtract_product(StaticLu::Dual& sum, const StaticLu::Dual& a, const StaticLu::Dual& b) {
  const StaticLu::Dual product = dual_product(a, b);
  sum.value -= product.value;
  sum.slope -= product.slope;
}

std::vector<int> minimum_degree_places(std::span<const BallTerm> terms) {
  const int size = terms[0].matrix.size;
  std::vector<Eigen::Triplet<double>> triplets;
  triplets.reserve(size);
  for (int i = 0; i < size; ++i) triplets.emplace_back(i, i, 1);
  for (const BallTerm& term : terms) {
    for (const auto& entry : term.matrix.entries) triplets.emplace_back(entry.row, entry.column, 1);
  }
  Eigen::SparseMatrix<double> pattern(size, size);
  pattern.setFromTriplets(triplets.begin(), triplets.end());
  Eigen::PermutationMatrix<Eigen::Dynamic> order;
  Eigen::AMDOrdering<int>()(pattern, order);
  std::vector<int> place(size);
  for (int i = 0; i < size; ++i) place[order.indices()[i]] = i;
  return place;
}

}  // namespace

// A row of L has the paths in the elimination tree from the entries of that row of the matrix.
std::optional<FactorPattern> FactorPattern::analyse(std::span<const BallTerm> terms,
                                                    double most_products) {
  FactorPattern result;
  result.place = minimum_degree_places(terms);
  const auto size = static_cast<int>(result.size());
  std::vector<std::vector<int>> earlier(size);
  for (const BallTerm& term : terms) {
    for (const auto& entry : term.matrix.entries) {
      const auto [first, last] = std::minmax(result.place[entry.row], result.place[entry.column]);
      earlier[last].push_back(first);
    }
  }
  std::vector<int> parent(size, -1);
  std::vector<int> visited(size, -1);
  std::vector<Index> counts(size + 1, 0);
  result.row_starts = {0};
  for (int row = 0; row < size; ++row) {
    visited[row] = row;
    for (int column : earlier[row]) {
      for (; visited[column] != row; column = parent[column]) {
        if (parent[column] < 0) parent[column] = row;
        visited[column] = row;
        result.columns.push_back(column);
        result.products += 2 * static_cast<double>(++counts[column + 1]);
      }
    }
    if (result.products > most_products) return std::nullopt;
    std::sort(result.columns.begin() + result.row_starts.back(), result.columns.end());
    result.longest_line =
        std::max(result.longest_line, std::ssize(result.columns) - result.row_starts.back());
    result.row_starts.push_back(std::ssize(result.columns));
  }
  result.longest_line = std::max(result.longest_line, std::ranges::max(counts));
  std::partial_sum(counts.begin(), counts.end(), counts.begin());
  result.column_starts = counts;
  result.rows.resize(result.columns.size());
  for (int row = 0; row < size; ++row) {
    for (Index k = result.row_starts[row]; k < result.row_starts[row + 1]; ++k)
      result.rows[counts[result.columns[k]]++] = row;
  }
  return result;
}

Index FactorPattern::slot(int row, int column) const {
  if (row == column) return 2 * fill() + row;
  const auto [first, last] = std::minmax(row, column);
  const auto found = std::lower_bound(rows.begin() + column_starts[first],
                                      rows.begin() + column_starts[first + 1], last);
  return found - rows.begin() + (row < column ? fill() : 0);
}

std::span<StaticLu::Dual> StaticLu::cleared_entries() {
  entries_.assign(2 * pattern_->fill() + pattern_->size(), {});
  return entries_;
}

// Row k of L and column k of U come from two sparse triangular solves.
void StaticLu::factor() {
  const FactorPattern& pattern = *pattern_;
  Dual* lower = entries_.data();
  Dual* upper = lower + pattern.fill();
  Dual* diagonal = upper + pattern.fill();
  ends_ = pattern.column_starts;
  in_row_.resize(pattern.size());
  in_column_.resize(pattern.size());
  inverse_pivots_.resize(pattern.size());
  for (Index k = 0; k < pattern.size(); ++k) {
    poll_cancellation();
    const std::span<const int> columns(pattern.columns.data() + pattern.row_starts[k],
                                       pattern.columns.data() + pattern.row_starts[k + 1]);
    for (const int j : columns) {
      in_row_[j] = lower[ends_[j]];
      in_column_[j] = upper[ends_[j]];
    }
    for (const int j : columns) {
      // Dividing before differentiating keeps the derivative backward stable.
      const Complex value = times(in_row_[j].value, inverse_pivots_[j]);
      const Dual left{
          value, times(in_row_[j].slope - times(value, diagonal[j].slope), inverse_pivots_[j])};
      const Dual above = in_column_[j];
      for (Index p = pattern.column_starts[j]; p < ends_[j]; ++p) {
        subtract_product(in_column_[pattern.rows[p]], lower[p], above);
        subtract_product(in_row_[pattern.rows[p]], left, upper[p]);
      }
      subtract_product(diagonal[k], left, above);
      lower[ends_[j]] = left;
      upper[ends_[j]++] = above;
    }
    inverse_pivots_[k] = divide(1, diagonal[k].value);
  }
}

double StaticLu::pivot_angle() const {
  double angle = 0;
  for (const Dual& pivot : pivots()) angle += std::arg(pivot.value);
  return angle;
}

Complex StaticLu::log_slope() const {
  Complex sum = 0;
  for (const Dual& pivot : pivots()) sum += divide(pivot.slope, pivot.value);
  return sum;
}

double StaticLu::backward_error(double step) const {
  const FactorPattern& pattern = *pattern_;
  const auto magnitude = [step](const Dual& entry) {
    return std::abs(entry.value.real()) + std::abs(entry.value.imag()) +
           step * (std::abs(entry.slope.real()) + std::abs(entry.slope.imag()));
  };
  // The sums of the rows and of the columns of |L| |U|.
  Vector rows = Vector::Zero(pattern.size());
  Vector columns = Vector::Zero(pattern.size());
  for (Index j = 0; j < pattern.size(); ++j) {
    const double pivot = magnitude(pivots()[j]);
    double of_lower = 1;
    double of_upper = pivot;
    for (Index p = pattern.column_starts[j]; p < pattern.column_starts[j + 1]; ++p) {
      of_lower += magnitude(entries_[p]);
      of_upper += magnitude(entries_[pattern.fill() + p]);
    }
    rows[j] += of_upper;
    columns[j] += of_lower * pivot;
    for (Index p = pattern.column_starts[j]; p < pattern.column_starts[j + 1]; ++p) {
      rows[pattern.rows[p]] += magnitude(entries_[p]) * of_upper;
      columns[pattern.rows[p]] += of_lower * magnitude(entries_[pattern.fill() + p]);
    }
  }
  if (!rows.allFinite()) return kInfinity;
  return 3 * product_error(2 * pattern.longest_line) * std::sqrt(rows.maxCoeff()) *
         std::sqrt(columns.maxCoeff());
}

void StaticLu::solve(std::span<Row> b) const {
  const FactorPattern& pattern = *pattern_;
  for (Index j = 0; j < pattern.size(); ++j) {
    for (Index p = pattern.column_starts[j]; p < pattern.column_starts[j + 1]; ++p)
      b[pattern.rows[p]].subtract(entries_[p].value, b[j]);
  }
  for (Index j = pattern.size(); j-- > 0;) {
    Row sum = b[j];
    for (Index p = pattern.column_starts[j]; p < pattern.column_starts[j + 1]; ++p)
      sum.subtract(entries_[pattern.fill() + p].value, b[pattern.rows[p]]);
    b[j].real = b[j].imag = 0;
    b[j].subtract(-inverse_pivots_[j], sum);
  }
}

void StaticLu::solve(ComplexVector& b, bool transposed) const {
  const FactorPattern& pattern = *pattern_;
  const Dual* first = entries_.data() + (transposed ? pattern.fill() : 0);
  const Dual* second = entries_.data() + (transposed ? 0 : pattern.fill());
  for (Index j = 0; j < pattern.size(); ++j) {
    if (transposed) b[j] *= inverse_pivots_[j];
    for (Index p = pattern.column_starts[j]; p < pattern.column_starts[j + 1]; ++p)
      b[pattern.rows[p]] -= times(first[p].value, b[j]);
  }
  for (Index j = pattern.size(); j-- > 0;) {
    for (Index p = pattern.column_starts[j]; p < pattern.column_starts[j + 1]; ++p)
      b[j] -= times(second[p].value, b[pattern.rows[p]]);
    if (!transposed) b[j] *= inverse_pivots_[j];
  }
}

}  // namespace rightmost::detail
