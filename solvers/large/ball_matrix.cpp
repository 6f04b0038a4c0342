#include "solvers/large/ball_matrix.hpp"

#include <algorithm>
#include <functional>
#include <random>
#include <utility>

#include "models/sparse_matrix.hpp"

namespace rightmost::detail {
namespace {

Ball ball_sum(Ball a, Ball b) {
  const double sum = a.mid + b.mid;
  const double share = sum - a.mid;
  const double error = (a.mid - (sum - share)) + (b.mid - share);
  return {sum, (a.radius + b.radius + std::abs(error)) * kRoundUp};
}

BallMatrix with_transpose(const BallMatrix& matrix, double sign) {
  BallMatrix result{matrix.size, {}};
  result.add({0.5, 0}, matrix);
  result.add({0.5 * sign, 0}, matrix.transposed());
  result.compress();
  return result;
}

/// The geometric mean of the largest sums of a row and of a column.
double schur_bound(const BallMatrix& matrix, const auto& measure) {
  Vector rows = Vector::Zero(matrix.size);
  Vector columns = Vector::Zero(matrix.size);
  for (const auto& [row, column, value] : matrix.entries) {
    rows[row] += std::invoke(measure, value);
    columns[column] += std::invoke(measure, value);
  }
  return std::sqrt(rows.maxCoeff()) * std::sqrt(columns.maxCoeff()) * kRoundUp;
}

}  // namespace

Ball ball_product(Ball a, Ball b) {
  const double product = a.mid * b.mid;
  double error = std::abs(std::fma(a.mid, b.mid, -product));
  if (std::abs(product) < kUnderflow && !a.is_zero() && !b.is_zero()) error += kUnderflow;
  return {product, (std::abs(a.mid) * b.radius + a.radius * b.size() + error) * kRoundUp};
}

void BallMatrix::add(Ball scale, const BallMatrix& other) {
  if (scale.is_zero()) return;
  const auto added = entries.insert(entries.end(), other.entries.begin(), other.entries.end());
  std::for_each(added, entries.end(),
                [scale](Entry& one) { one.value = ball_product(scale, one.value); });
}

void BallMatrix::compress() {
  const auto place = [](const Entry& entry) { return std::pair(entry.row, entry.column); };
  sort_by_place(entries, size);
  std::vector<Entry> merged;
  merged.reserve(entries.size());
  for (const Entry& entry : entries) {
    if (!merged.empty() && place(merged.back()) == place(entry)) {
      merged.back().value = ball_sum(merged.back().value, entry.value);
    } else {
      merged.push_back(entry);
    }
  }
  std::erase_if(merged, [](const Entry& entry) { return entry.value.is_zero(); });
  entries = std::move(merged);
}

void BallMatrix::scale(const Vector& rows, const Vector& columns) {
  for (auto& [row, column, value] : entries)
    value = ball_product(ball_product({rows[row], 0}, {columns[column], 0}), value);
}

BallMatrix BallMatrix::transposed() const {
  BallMatrix result = *this;
  for (Entry& entry : result.entries) std::swap(entry.row, entry.column);
  return result;
}

BallMatrix BallMatrix::symmetric_part() const { return with_transpose(*this, 1); }

BallMatrix BallMatrix::skew_part() const { return with_transpose(*this, -1); }

double BallMatrix::norm_bound() const { return schur_bound(*this, &Ball::size); }

double BallMatrix::radius_bound() const { return schur_bound(*this, &Ball::radius); }

Index BallMatrix::longest_row() const {
  std::vector<Index> lengths(size, 0);
  for (const Entry& entry : entries) ++lengths[entry.row];
  return std::ranges::max(lengths);
}

Matrix BallMatrix::dense() const {
  Matrix result = Matrix::Zero(size, size);
  for (const auto& [row, column, value] : entries) result(row, column) += value.mid;
  return result;
}

Matrix BallMatrix::times(const Matrix& x) const {
  Matrix result = Matrix::Zero(size, x.cols());
  for (Index j = 0; j < x.cols(); ++j) {
    for (const auto& [row, column, value] : entries) result(row, j) += value.mid * x(column, j);
  }
  return result;
}

void LongSum::add(const BallMatrix& matrix, const Eigen::Ref<const Vector>& x, double factor) {
  const long double long_factor = factor;
  for (const auto& [row, column, value] : matrix.entries) {
    const long double sum = sums_[row] += long_factor * x[column] * value.mid;
    radii_[row] +=
        std::abs(factor * x[column]) * (value.radius + 2 * kLongEpsilon * std::abs(value.mid)) +
        kLongEpsilon * std::abs(static_cast<double>(sum));
  }
}

void LongSum::add(const Eigen::Ref<const Vector>& x) {
  for (Index i = 0; i < x.size(); ++i)
    radii_[i] += kLongEpsilon * std::abs(static_cast<double>(sums_[i] += x[i]));
}

void LongSum::move_to(Enclosure& target, Index column) {
  // Products of smaller radii would be subnormal, and a hundred times slower.
  constexpr double kLeastRadius = 1e-150;
  for (Index i = 0; i < std::ssize(sums_); ++i) {
    const auto mid = static_cast<double>(std::exchange(sums_[i], 0));
    target.mid(i, column) = mid;
    target.radius(i, column) =
        (std::exchange(radii_[i], 0) + kEpsilon * std::abs(mid)) * kRoundUp + kLeastRadius;
  }
}

Enclosure enclosed_product(const BallMatrix& matrix, const Matrix& x) {
  Enclosure result(matrix.size, x.cols());
  LongSum sum(matrix.size);
  for (Index j = 0; j < x.cols(); ++j) {
    sum.add(matrix, x.col(j));
    sum.move_to(result, j);
  }
  return result;
}

Matrix gaussian_matrix(Index rows, Index columns, unsigned seed) {
  std::mt19937_64 random(seed);
  std::normal_distribution<double> normal;
  Matrix result(rows, columns);
  for (double& entry : result.reshaped()) entry = normal(random);
  return result;
}

}  // namespace rightmost::detail
