#include "solvers/pencil/arnoldi.hpp"

#include <algorithm>

#include "solvers/cancellation.hpp"
#include "solvers/dense/lapack.hpp"
#include "solvers/roots/null_vectors.hpp"

namespace rightmost::detail {

InvertedArnoldi::InvertedArnoldi(const SparsePencil& pencil, const ComplexLu& lu, Side side,
                                 const ComplexVector& warm, Index most_steps)
    : pencil_(&pencil),
      lu_(&lu),
      side_(side),
      basis_(pencil.size(), std::min<Index>(most_steps, pencil.size()) + 1),
      hessenberg_(ComplexMatrix::Zero(basis_.cols(), basis_.cols() - 1)) {
  // The scattered part lets in a mode that the warm start lacks.
  constexpr double kScatteredShare = 0.1;
  ComplexVector start = scattered_vector(pencil.size());
  if (warm.size() > 0) start = warm + kScatteredShare * start;
  // Two products remove the infinite eigenvalues of index one and two.
  basis_.col(0) = purified(purified(start));
}

ComplexVector InvertedArnoldi::apply(const ComplexVector& x) const {
  return side_ == Side::right ? lu_->solve(times(pencil_->mass, x))
                              : lu_->solve_transposed(transposed_times(pencil_->mass, x));
}

ComplexVector InvertedArnoldi::purified(const ComplexVector& x) const {
  return apply(x).stableNormalized();
}

bool InvertedArnoldi::advance(Index steps) {
  // What is left of a vector below this share is rounding.
  constexpr double kInvariant = 1e-13;
  for (Index taken = 0; taken < steps && !exhausted_; ++taken) {
    poll_cancellation();
    ComplexVector next = apply(basis_.col(steps_++));
    const double length = next.norm();
    for (int pass = 0; pass < 2; ++pass) {
      const ComplexVector along = basis_.leftCols(steps_).adjoint() * next;
      next.noalias() -= basis_.leftCols(steps_) * along;
      hessenberg_.col(steps_ - 1).head(steps_) += along;
    }
    const double rest = next.norm();
    hessenberg_(steps_, steps_ - 1) = rest;
    basis_.col(steps_) = next * (1 / rest);
    exhausted_ = steps_ == hessenberg_.cols() || !(rest > kInvariant * length);
  }
  return !exhausted_;
}

std::vector<InvertedArnoldi::RitzValue> InvertedArnoldi::ritz_values(std::size_t count) const {
  const ComplexMatrix square = hessenberg_.topLeftCorner(steps_, steps_);
  ComplexVector values = eigenvalues(square);
  if (!values.allFinite()) return {};
  std::sort(values.begin(), values.end(),
            [](Complex a, Complex b) { return modulus(a) > modulus(b); });
  std::vector<RitzValue> found;
  for (const Complex value : values) {
    if (found.size() == count || value == 0.0) break;
    ComplexMatrix shifted = square / value;
    shifted.diagonal().array() -= 1;
    const ComplexVector coordinates = null_vectors(shifted).right;
    const double residual = modulus(hessenberg_(steps_, steps_ - 1) * coordinates[steps_ - 1]);
    found.push_back({value, residual / modulus(value), coordinates});
  }
  return found;
}

ComplexVector InvertedArnoldi::ritz_vector(const RitzValue& value) const {
  return basis_.leftCols(value.coordinates.size()) * value.coordinates;
}

}  // namespace rightmost::detail
