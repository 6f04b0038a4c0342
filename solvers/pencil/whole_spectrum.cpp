#include "solvers/pencil/whole_spectrum.hpp"

#include <algorithm>

#include "solvers/cancellation.hpp"
#include "solvers/dense/lapack.hpp"

namespace rightmost::detail {
namespace {

/// The error of LAPACK on a well-conditioned eigenvalue, relative to the largest.
constexpr double kDenseError = 100 * kEpsilon;

/// The rows and columns `kept` of (A - shift E)^-1 E. Its other columns are zero.
Matrix inverted_block(const SparsePencil& pencil, double shift, const std::vector<int>& kept) {
  constexpr Index kPairsAtOnce = 16;
  const ComplexLu lu(pencil.shifted(shift));
  const Index order = std::ssize(kept);
  std::vector<Index> place(pencil.size());
  for (Index i = 0; i < order; ++i) place[kept[i]] = i;
  Matrix block(order, order);
  for (Index first = 0; first < order; first += 2 * kPairsAtOnce) {
    poll_cancellation();
    const Index count = std::min(2 * kPairsAtOnce, order - first);
    // The matrix is real, so a complex column carries two.
    ComplexMatrix columns = ComplexMatrix::Zero(pencil.size(), (count + 1) / 2);
    for (const auto& [row, column, value] : pencil.mass.entries) {
      if (const Index j = place[column] - first; j >= 0 && j < count)
        columns(row, j / 2) += j % 2 == 0 ? Complex(value) : Complex(0, value);
    }
    columns = lu.solve(columns);
    for (Index j = 0; j < count; ++j) {
      for (Index i = 0; i < order; ++i) {
        const Complex both = columns(kept[i], j / 2);
        block(i, first + j) = j % 2 == 0 ? both.real() : both.imag();
      }
    }
  }
  return block;
}

}  // namespace

std::vector<int> mass_columns(const Model& model) {
  std::vector<int> columns;
  for (const Term& term : model.terms) {
    if (!term.derivative) continue;
    for (const auto& entry : term.matrix.entries) columns.push_back(entry.column);
  }
  std::sort(columns.begin(), columns.end());
  columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
  return columns;
}

std::vector<RoughValue> all_eigenvalues(const SparseMatrix& state) {
  Matrix dense = Matrix::Zero(state.size, state.size);
  for (const auto& [row, column, value] : state.entries) dense(row, column) += value;
  const ComplexVector all = eigenvalues(std::move(dense));
  const double error = kDenseError * all.cwiseAbs().maxCoeff();
  std::vector<RoughValue> found;
  for (const Complex value : all) {
    if (!(value.imag() < 0)) found.push_back({value, error});
  }
  return found;
}

std::vector<RoughValue> finite_eigenvalues(const SparsePencil& pencil, double rate,
                                           const std::vector<int>& columns) {
  // No round number, which a model could have as an eigenvalue.
  constexpr double kShiftInRates = 1.0137;
  // In rates; no digit of such a value is right.
  constexpr double kSurelyInfinite = 1e13;
  const double shift = kShiftInRates * rate;
  const ComplexVector all = eigenvalues(inverted_block(pencil, shift, columns));
  if (all.size() == 0) return {};
  const double error = kDenseError * all.cwiseAbs().maxCoeff();
  std::vector<RoughValue> found;
  for (const Complex inverted : all) {
    const double distance = 1 / std::abs(inverted);
    if (inverted.imag() > 0 || distance > kSurelyInfinite * rate) continue;
    const Complex value = shift + 1.0 / inverted;
    found.push_back({{value.real(), std::abs(value.imag())},
                     error * distance * distance,
                     distance > kPossiblyInfinite * rate});
  }
  return found;
}

}  // namespace rightmost::detail
