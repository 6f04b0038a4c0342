#include "solvers/roots/normal_form.hpp"

#include <algorithm>
#include <utility>

#include "solvers/dense/lapack.hpp"

namespace rightmost::detail {
namespace {

/// Gaussian elimination on the leading square block of `rows`, which moves its independent rows
/// to the top and returns their number. An entry counts as zero only if it arose by cancellation,
/// so a tiny mass is a mass, whatever the units.
Index eliminate(Matrix& rows) {
  const Index n = rows.rows();
  Matrix sizes = rows.cwiseAbs();
  const Vector row_scales = sizes.leftCols(n).rowwise().maxCoeff().cwiseMax(1e-300);
  Vector inverse_scales = row_scales.cwiseInverse();
  for (Index rank = 0; rank < n; ++rank) {
    Index row = 0;
    Index column = 0;
    const Matrix candidates =
        inverse_scales.tail(n - rank).asDiagonal() * rows.bottomLeftCorner(n - rank, n).cwiseAbs();
    if (candidates.maxCoeff(&row, &column) == 0) return rank;
    rows.row(rank).swap(rows.row(rank + row));
    sizes.row(rank).swap(sizes.row(rank + row));
    std::swap(inverse_scales[rank], inverse_scales[rank + row]);
    for (Index below = rank + 1; below < n; ++below) {
      const double factor = rows(below, column) / rows(rank, column);
      if (factor == 0) continue;
      for (Index j = 0; j < rows.cols(); ++j) {
        rows(below, j) -= factor * rows(rank, j);
        sizes(below, j) += std::abs(factor) * sizes(rank, j);
        if (std::abs(rows(below, j)) <= 1e-13 * sizes(below, j)) rows(below, j) = 0;
      }
    }
  }
  return n;
}

/// The mass matrix first, then every other matrix of the system.
std::vector<Matrix*> matrices_of(DelaySystem& system) {
  std::vector<Matrix*> matrices;
  for (auto& tap : system.taps) {
    if (tap.rate.size() > 0) matrices.push_back(&tap.rate);
    matrices.push_back(&tap.state);
  }
  return matrices;
}

Index separate_algebraic_rows(DelaySystem& system) {
  const Index n = system.size();
  const std::vector<Matrix*> matrices = matrices_of(system);
  Matrix rows(n, n * std::ssize(matrices));
  for (Index i = 0; i < std::ssize(matrices); ++i) rows.middleCols(i * n, n) = *matrices[i];
  const Index order = eliminate(rows);
  if (order == n) return n;
  for (Index i = 0; i < std::ssize(matrices); ++i) *matrices[i] = rows.middleCols(i * n, n);
  return order;
}

void remove_mass(DelaySystem& system) {
  const Matrix mass = -system.taps[0].rate;
  // Splitting a definite mass between the two sides keeps symmetric matrices symmetric.
  const auto factor = mass.isApprox(mass.transpose(), 1e-14) ? cholesky(mass) : std::nullopt;
  const Matrix inverse = DenseLu<double>(factor.value_or(mass)).invert();
  for (Matrix* matrix : matrices_of(system)) {
    *matrix = factor ? Matrix(inverse.transpose() * *matrix * inverse) : Matrix(inverse * *matrix);
  }
}

void solve_algebraic_rows(DelaySystem& system, Index order) {
  const Index n = system.size();
  for (const auto& tap : system.taps) {
    if (tap.rate.size() > 0 && !tap.rate.bottomRows(n - order).isZero(0)) {
      throw IllPosed(
          "an equation without a present derivative has a delayed one, so the system is of "
          "advanced type or of index above one");
    }
  }
  Matrix leading = system.taps[0].rate;
  leading.bottomRows(n - order) = system.taps[0].state.bottomRows(n - order);
  if (Matrix reduced = leading; eliminate(reduced) < n) {
    throw IllPosed(
        "the algebraic equations do not determine the present values of the algebraic variables, "
        "so the system is singular, of advanced type or of index above one");
  }
  const Matrix inverse = -DenseLu<double>(leading).invert();
  for (Matrix* matrix : matrices_of(system)) {
    const Matrix sizes = matrix->cwiseAbs() * inverse.cwiseAbs();
    *matrix = *matrix * inverse;
    *matrix = (matrix->array().abs() > 8 * kEpsilon * sizes.array()).select(*matrix, 0);
  }
  system.taps[0].state.bottomRows(n - order) = -Matrix::Identity(n, n).bottomRows(n - order);
}

}  // namespace

bool NormalForm::is_explicit() const {
  return order == system.size() &&
         std::none_of(system.taps.begin() + 1, system.taps.end(),
                      [](const auto& tap) { return tap.rate.size() > 0; });
}

Matrix NormalForm::difference_matrix(const DelaySystem::Tap& tap) const {
  Matrix result = tap.state;
  result.topRows(order).setZero();
  if (tap.rate.size() > 0) result += tap.rate;
  return result;
}

NormalForm normal_form(DelaySystem system, bool regular_mass) {
  const Index n = system.size();
  if (system.taps[0].rate == -Matrix::Identity(n, n)) return {std::move(system), n};
  const Index order = regular_mass ? n : separate_algebraic_rows(system);
  if (order == n) {
    remove_mass(system);
  } else {
    solve_algebraic_rows(system, order);
  }
  system.taps[0].rate.setZero();
  system.taps[0].rate.diagonal().head(order).setConstant(-1);
  return {std::move(system), order};
}

}  // namespace rightmost::detail
