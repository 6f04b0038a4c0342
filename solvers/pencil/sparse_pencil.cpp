#include "solvers/pencil/sparse_pencil.hpp"

#include <algorithm>
#include <utility>

#include "solvers/linear/preconditioners.hpp"

namespace rightmost::detail {
namespace {

Vector nearest_powers_of_two(const Vector& scales) {
  return scales.unaryExpr([](double scale) { return std::exp2(std::round(std::log2(scale))); });
}

/// Calls `visit(row, column, size)` for the entries of `factor` times the matrix, in these units.
template <class Visit>
void visit_scaled(const SparseMatrix& matrix, double factor, const Units& units, Visit visit) {
  for (const auto& [row, column, value] : matrix.entries)
    visit(row, column, std::abs(value) * factor * units.rows[row] * units.columns[column]);
}

Vector line_sums(const SparsePencil& pencil, const Units& units, bool of_rows) {
  Vector sums = Vector::Zero(pencil.size());
  const auto add = [&](int row, int column, double size) { sums[of_rows ? row : column] += size; };
  visit_scaled(pencil.state, 1, units, add);
  visit_scaled(pencil.mass, units.rate, units, add);
  return (sums.array() > 0).select(sums, 1);
}

double total_size(const SparseMatrix& matrix, const Units& units) {
  double sum = 0;
  visit_scaled(matrix, 1, units, [&](int /*row*/, int /*column*/, double size) { sum += size; });
  return sum;
}

Index filled_lines(const SparseMatrix& matrix, int SparseMatrix::Entry::*line) {
  std::vector<bool> filled(matrix.size, false);
  for (const auto& entry : matrix.entries) filled[entry.*line] = true;
  return std::count(filled.begin(), filled.end(), true);
}

}  // namespace

SparsePencil::SparsePencil(const Model& model, std::span<const double> values)
    : state{model.size, {}}, mass{model.size, {}} {
  for (const Term& term : model.terms) {
    const double coefficient = term.coefficient(values);
    (term.derivative ? mass : state).add(term.derivative ? -coefficient : coefficient, term.matrix);
  }
  state.compress();
  mass.compress();
}

ComplexSparseMatrix SparsePencil::shifted(Complex s) const {
  ComplexSparseMatrix matrix{size(), {}};
  matrix.entries.reserve(state.entries.size() + mass.entries.size());
  for (const auto& [row, column, value] : state.entries)
    matrix.entries.push_back({row, column, value});
  for (const auto& [row, column, value] : mass.entries)
    matrix.entries.push_back({row, column, -s * value});
  return matrix;
}

ComplexVector times(const SparseMatrix& matrix, const ComplexVector& x) {
  ComplexVector y = ComplexVector::Zero(x.size());
  for (const auto& [row, column, value] : matrix.entries) y[row] += value * x[column];
  return y;
}

ComplexVector transposed_times(const SparseMatrix& matrix, const ComplexVector& x) {
  ComplexVector y = ComplexVector::Zero(x.size());
  for (const auto& [row, column, value] : matrix.entries) y[column] += value * x[row];
  return y;
}

ComplexVector scattered_vector(Index size) {
  const Vector places = Vector::LinSpaced(size, 1, static_cast<double>(size));
  return places.array().square().sin().matrix().normalized().cast<Complex>();
}

// Sinkhorn's iteration, with the rate as one more unknown.
Units natural_units(const SparsePencil& pencil) {
  // What is left after these varies smoothly from state to state, and does little harm.
  constexpr int kSweeps = 30;
  // The share of E in the rows that it has. Constraints leave no room for one near 1.
  constexpr double kMassShare = 0.25;
  Units units{Vector::Ones(pencil.size()), Vector::Ones(pencil.size()), 0};
  const double wanted =
      kMassShare * static_cast<double>(filled_lines(pencil.mass, &SparseMatrix::Entry::row));
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    units.rows.array() /= line_sums(pencil, units, true).array();
    units.columns.array() /= line_sums(pencil, units, false).array();
    if (wanted > 0) units.rate = wanted / total_size(pencil.mass, units);
  }
  return {nearest_powers_of_two(units.rows), nearest_powers_of_two(units.columns),
          wanted > 0 ? units.rate : 1};
}

Model in_units(Model model, const Units& units) {
  for (Term& term : model.terms) {
    for (auto& entry : term.matrix.entries)
      entry.value *= units.rows[entry.row] * units.columns[entry.column];
  }
  return model;
}

ComplexVector eigenvector_at(const SparsePencil& pencil, Complex value) {
  constexpr int kSteps = 3;
  const double clear_of_rounding = 1e3 * kEpsilon * (modulus(value) + natural_units(pencil).rate);
  ComplexVector x = scattered_vector(pencil.size());
  try {
    const ComplexLu lu(pencil.shifted(value + clear_of_rounding));
    for (int step = 0; step < kSteps; ++step)
      x = lu.solve(times(pencil.mass, x)).stableNormalized();
  } catch (const SingularMatrix&) {
    return {};
  }
  return x.allFinite() && !x.isZero(0) ? x : ComplexVector();
}

bool has_singular_mass(const Model& model, std::span<const double> values) {
  // Beyond this size, one more factorization would be felt.
  constexpr int kLargestTested = 20'000;
  // The inverse of a scaled matrix that is singular but for rounding is larger than this.
  constexpr double kSingularGrowth = 1e11;
  if (model.has_identity_mass()) return false;
  SparsePencil pencil(model, values);
  if (filled_lines(pencil.mass, &SparseMatrix::Entry::row) < model.stored_rows().size())
    return true;
  if (model.own_rows) return false;
  if (filled_lines(pencil.mass, &SparseMatrix::Entry::column) < model.size) return true;
  if (model.size > kLargestTested) return false;

  pencil.state = std::exchange(pencil.mass, {model.size, {}});
  const Units units = natural_units(pencil);
  const Vector scattered = scattered_vector(model.size).real();
  try {
    const ComplexVector x =
        ComplexLu(pencil.shifted(0)).solve(scattered.cwiseQuotient(units.rows).cast<Complex>());
    return !(x.real().cwiseQuotient(units.columns).norm() < kSingularGrowth * scattered.norm());
  } catch (const SingularMatrix&) {
    return true;
  }
}

}  // namespace rightmost::detail
