#include "solvers/pointwise/spectrum_outline.hpp"

#include <algorithm>

#include "solvers/cancellation.hpp"
#include "solvers/dense/lapack.hpp"
#include "solvers/pra/orthonormal_basis.hpp"
#include "solvers/roots/null_vectors.hpp"

namespace rightmost::detail {
namespace {

constexpr Index kArnoldiSteps = 24;
/// Lumping can understate the inverse of a finite-element mass matrix by about this factor.
constexpr double kLumpingLoss = 4;

struct LumpedMass {
  OperatorPtr inverse;
  /// Whether it looks symmetric and definite, so that only the skew part of A makes oscillations.
  bool definite = true;
};

LumpedMass lump_mass(const SparseProblem& sparse, std::span<const double> values) {
  const Model& model = sparse.problem.model;
  const Layout& layout = sparse.family.layout;
  SparseMatrix mass{model.size, {}};
  for (const Term& term : model.terms) {
    if (term.derivative) mass.add(-term.coefficient(values), term.matrix);
  }
  mass.compress();
  std::vector<double> sums(model.size, 0.0);
  std::vector<double> diagonal(model.size, 0.0);
  for (const auto& [row, column, value] : mass.entries) {
    sums[row] += std::abs(value);
    if (row == column) diagonal[row] = value;
  }
  SparseMatrix inverse{model.size, {}};
  bool positive = true;
  for (auto row = static_cast<int>(layout.own_rows().first); row < layout.own_rows().last; ++row) {
    if (sums[row] > 0)
      inverse.entries.push_back({row, row, (diagonal[row] < 0 ? -1 : 1) / sums[row]});
    positive = positive && diagonal[row] > 0;
  }
  const OperatorPtr op = make_sparse_operator(mass, layout);
  const MultiVector trial = MultiVector::random(layout, 1, 5);
  MultiVector image = op->apply(trial);
  const double size = image.norms()[0];
  image.update(-1, transpose_of(op)->apply(trial), 1);
  const bool symmetric = image.norms()[0] <= 1e-10 * size;
  return {make_sparse_operator(inverse, layout),
          layout.communicator().max(positive ? 0 : 1) == 0 && symmetric};
}

/// The rate at which powers of the operator grow. An even number of steps is averaged, since
/// second-order systems grow in alternation.
double growth_rate(const std::function<MultiVector(const MultiVector&)>& apply,
                   const Layout& layout) {
  constexpr int kSteps = 10;
  constexpr int kAveraged = 4;
  MultiVector x = MultiVector::random(layout, 1, 9);
  double log_rate = 0;
  for (int step = 0; step < kSteps; ++step) {
    poll_cancellation(layout.communicator());
    x = apply(x);
    const double norm = x.norms()[0];
    if (!(norm > 0)) return 0;
    x.update(0, x, 1 / norm);
    if (step >= kSteps - kAveraged) log_rate += std::log(norm) / kAveraged;
  }
  return std::exp(log_rate);
}

void find_edge(const std::function<MultiVector(const MultiVector&)>& apply, const Layout& layout,
               double side, SpectrumOutline& outline) {
  OrthonormalBasis basis(layout);
  basis.absorb(MultiVector::random(layout, 1, 13));
  Matrix hessenberg = Matrix::Zero(kArnoldiSteps + 1, kArnoldiSteps);
  Index steps = 0;
  for (; steps < kArnoldiSteps && steps < basis.size(); ++steps) {
    poll_cancellation(layout.communicator());
    const Matrix column = basis.absorb(apply(basis.vectors().view(steps, 1)));
    hessenberg.col(steps).head(column.rows()) = column;
  }
  const Matrix square = hessenberg.topLeftCorner(steps, steps);
  const ComplexVector values = eigenvalues(square);
  if (!values.allFinite()) return;
  const Complex best = *std::max_element(values.begin(), values.end(), [&](Complex a, Complex b) {
    return side * a.real() < side * b.real();
  });
  ComplexMatrix shifted = square;
  shifted.diagonal().array() -= best;
  outline.edge = best.real();
  outline.edge_error =
      std::abs(hessenberg(steps, steps - 1) * null_vectors(shifted).right[steps - 1]);
}

}  // namespace

double SpectrumOutline::shift(double side) const {
  const double beyond = edge_error + 100 * nudge();
  return std::abs(edge) > 2 * edge_error + 0.02 * radius ? edge + side * beyond
                                                         : side * 100 * nudge();
}

SpectrumOutline outline_spectrum(const SparseProblem& sparse, std::span<const double> values,
                                 double side) {
  const Layout& layout = sparse.family.layout;
  const OperatorPtr state =
      make_sparse_operator(characteristic_matrix(sparse.problem.model, values, 0), layout);
  poll_cancellation(layout.communicator());
  const OperatorPtr transposed = transpose_of(state);
  const LumpedMass mass =
      sparse.family.has_identity_mass() ? LumpedMass() : lump_mass(sparse, values);
  const auto scaled = [&](const MultiVector& x) {
    return mass.inverse ? mass.inverse->apply(x) : x;
  };
  const auto apply = [&](const MultiVector& x) { return scaled(state->apply(x)); };
  const auto apply_skew = [&](const MultiVector& x) {
    MultiVector y = state->apply(x);
    y.update(-0.5, transposed->apply(x), 0.5);
    return scaled(y);
  };

  const double allowance = 1.25 * (mass.inverse ? kLumpingLoss : 1);
  SpectrumOutline outline;
  outline.radius = allowance * growth_rate(apply, layout);
  outline.height = mass.definite
                       ? std::min(outline.radius, allowance * growth_rate(apply_skew, layout))
                       : outline.radius;
  find_edge(apply, layout, side, outline);
  return outline;
}

}  // namespace rightmost::detail
