#pragma once

#include <span>

#include "models/model.hpp"
#include "solvers/linear/supernodal/complex_lu.hpp"

namespace rightmost::detail {

/// A matrix problem at one point, A x = s E x, with all its rows on the host.
struct SparsePencil {
  SparsePencil(const Model& model, std::span<const double> values);

  /// A - s E.
  [[nodiscard]] ComplexSparseMatrix shifted(Complex s) const;
  [[nodiscard]] int size() const { return state.size; }

  SparseMatrix state;
  SparseMatrix mass;
};

ComplexVector times(const SparseMatrix& matrix, const ComplexVector& x);
ComplexVector transposed_times(const SparseMatrix& matrix, const ComplexVector& x);
/// Of unit length, the same every time, and with a share of every mode.
ComplexVector scattered_vector(Index size);

/// Units for the equations, the states and time in which the rows and columns of |A| + rate |E|
/// have like norms. They are powers of two, so a change to them rounds nothing.
struct Units {
  Vector rows;
  Vector columns;
  /// A typical modulus of the finite eigenvalues.
  double rate = 1;
};
Units natural_units(const SparsePencil& pencil);
/// Every matrix A becomes diag(rows) A diag(columns), which keeps the eigenvalues.
Model in_units(Model model, const Units& units);

/// By inverse iteration at a known eigenvalue; empty if that overflows.
ComplexVector eigenvector_at(const SparsePencil& pencil, Complex value);

/// Whether E is singular at this point. In a large model, only an empty row or column shows it.
bool has_singular_mass(const Model& model, std::span<const double> values);

}  // namespace rightmost::detail
