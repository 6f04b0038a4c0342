#include "solvers/design/sparse_sensitivity.hpp"

#include "solvers/dense/lapack.hpp"
#include "solvers/dense/low_rank.hpp"

namespace rightmost::detail {
namespace {

ComplexVector long_vector(const SearchSpace& space, const ComplexVector& coordinates) {
  Matrix parts(coordinates.size(), 2);
  parts << coordinates.real(), coordinates.imag();
  const Matrix values = space.combine(parts).to_host();
  return values.col(0) + Complex(0, 1) * values.col(1);
}

/// Whether the projected characteristic matrix has a second null vector.
bool is_repeated(const SearchSpace& space, const RitzPair& pair) {
  if (space.dimension() < 2) return false;
  // Lifting the known null vector away leaves the matrix singular only if there is another.
  ComplexMatrix matrix = projected_matrix(space, pair.weights);
  const double size = modulus(pair.value) * pair.mass;
  matrix += size * null_vectors(matrix).left.conjugate() * pair.vector.adjoint();
  return (matrix * null_vectors(matrix).right).norm() < 1e-7 * size;
}

}  // namespace

SparseSensitivity::SparseSensitivity(const Problem& problem, const Communicator& row_ranks)
    : parameters_(problem.parameters.nominal()),
      right_({parameters_, problem.model, problem.target, problem.options}, row_ranks) {
  Model mirrored = transposed(problem.model);
  const bool symmetric =
      std::equal(mirrored.terms.begin(), mirrored.terms.end(), problem.model.terms.begin(),
                 [](const Term& a, const Term& b) { return a.matrix == b.matrix; });
  if (symmetric) return;
  left_ = std::make_unique<EigenvectorSpace>(
      Problem{parameters_, std::move(mirrored), problem.target, problem.options}, row_ranks);
}

Sensitivity SparseSensitivity::at(std::span<const double> values, Complex value) {
  const RitzPair x = right_.find(values, value);
  const RitzPair y = left_ ? left_->find(values, value) : x;
  const SearchSpace& space = right_.space();
  if (const Index revision = right_.revision() + left().revision(); revision != cross_revision_) {
    const Index size = space.dimension();
    cross_.resize(left_ ? left_->space().dimension() : size, space.family().count() * size);
    for (Index i = 0; i < space.family().count(); ++i)
      cross_.middleCols(i * size, size) =
          left_ ? left_->space().project(space.image(i)) : space.projected(i);
    cross_revision_ = revision;
  }
  const ComplexVector row = multiply(cross_.transpose(), y.vector);
  ComplexVector moments(space.family().count());
  for (Index i = 0; i < moments.size(); ++i) {
    moments[i] = row.segment(i * space.dimension(), space.dimension()).cwiseProduct(x.vector).sum();
  }
  const Vector gradient =
      WeightDerivatives(space.family().members, moments, parameters_, values, value).gradient();
  if (!gradient.allFinite()) return {Vector::Zero(gradient.size()), false};
  return {gradient, std::max(x.residual, y.residual) < 1e-6 && !is_repeated(space, x)};
}

NullVectors SparseSensitivity::eigenvectors(std::span<const double> values, Complex value) {
  const ComplexVector right = right_.find(values, value).vector;
  NullVectors vectors{long_vector(right_.space(), right), {}};
  vectors.left =
      left_ ? long_vector(left_->space(), left_->find(values, value).vector) : vectors.right;
  return vectors;
}

}  // namespace rightmost::detail
