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
  const ComplexLu lu(pencil.shifted(shift));
  const Index order = std::ssize(kept);
  SparseMatrix by_columns = pencil.mass.transposed();
  by_columns.compress();
  auto entry = by_columns.entries.begin();
  Matrix block(order, order);
  // The matrix is real, so a complex column carries two.
  for (Index j = 0; j < order; j += 2) {
    poll_cancellation();
    const Index last = std::min(j + 1, order - 1);
    ComplexVector pair = ComplexVector::Zero(pencil.size());
    for (; entry != by_columns.entries.end() && entry->row <= kept[last]; ++entry)
      pair[entry->column] += entry->row == kept[j] ? entry->value : Complex(0, entry->value);
    pair = lu.solve(pair);
    for (Index i = 0; i < order; ++i) {
      block(i, last) = pair[kept[i]].imag();
      block(i, j) = pair[kept[i]].real();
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
