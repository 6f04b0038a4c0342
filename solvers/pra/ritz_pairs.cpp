#include "solvers/pra/ritz_pairs.hpp"

#include <algorithm>

#include "solvers/dense/low_rank.hpp"
#include "solvers/roots/null_vectors.hpp"

namespace rightmost::detail {

ComplexVector sketched_residual(const ProjectedFamily& space, const RitzPair& pair) {
  ComplexMatrix by_member = ComplexMatrix::Zero(space.dimension(), space.family().count());
  by_member.topRows(pair.vector.size()) = pair.vector.lazyProduct(pair.weights.transpose());
  return multiply(space.images(), by_member.reshaped());
}

Vector residual_norms(const ProjectedFamily& space, std::span<const RitzPair> pairs, int lanes) {
  // The rows of a run are then an odd number of cache lines apart, and do not evict each other.
  constexpr Index kRun = 3 * kPack;
  const auto is_complex = [](const RitzPair& pair) {
    return !(pair.weights.imag().isZero(0) && pair.vector.imag().isZero(0));
  };
  Vector result(std::ssize(pairs));
  PointTable weights, vectors, norms;
  for (Index first = 0; first < result.size(); first += kRun) {
    const auto run = pairs.subspan(first, std::min(kRun, result.size() - first));
    const Index parts = std::ranges::any_of(run, is_complex) ? 2 : 1;
    const auto fill = [&](PointTable& table, Index length, ComplexVector RitzPair::*part) {
      table.assign_zeros(parts * length, std::ssize(run));
      for (Index column = 0; column < std::ssize(run); ++column) {
        const ComplexVector& numbers = run[column].*part;
        for (Index i = 0; i < numbers.size(); ++i) {
          table(parts * i, column) = numbers[i].real();
          if (parts == 2) table(2 * i + 1, column) = numbers[i].imag();
        }
      }
    };
    fill(weights, space.family().count(), &RitzPair::weights);
    fill(vectors, space.dimension(), &RitzPair::vector);
    norms.reshape(1, std::ssize(run));
    run_on_this_thread(ResidualKernel{.points = std::ssize(run),
                                      .images = space.images().data(),
                                      .rows = space.images().rows(),
                                      .order = space.dimension(),
                                      .member_count = space.family().count(),
                                      .is_complex = parts == 2,
                                      .weights = weights.rows(),
                                      .vectors = vectors.rows(),
                                      .norms = norms.rows()},
                       lanes);
    for (Index column = 0; column < std::ssize(run); ++column)
      result[first + column] = norms(0, column);
  }
  return result;
}

ComplexMatrix projected_matrix(const ProjectedFamily& space, const ComplexVector& weights) {
  ComplexMatrix sum = ComplexMatrix::Zero(space.dimension(), space.dimension());
  for (Index i = 0; i < weights.size(); ++i) sum += weights[i] * space.projected(i);
  return sum;
}

void measure_residuals(const ProjectedFamily& space, double tolerance, std::span<RitzPair> pairs) {
  // No residual falls much below this times the norm of the matrix.
  constexpr double kRoundingFloor = 100 * kEpsilon;
  // One pair would leave all lanes but one empty.
  const Vector norms = pairs.size() == 1
                           ? Vector::Constant(1, sketched_residual(space, pairs[0]).norm())
                           : residual_norms(space, pairs);
  for (Index j = 0; j < norms.size(); ++j) {
    RitzPair& pair = pairs[j];
    const double floor = kRoundingFloor * pair.weights.cwiseAbs().dot(space.member_norms());
    pair.error = norms[j] / pair.mass;
    pair.residual =
        norms[j] == 0 ? 0 : norms[j] / (modulus(pair.value) * pair.mass + floor / tolerance);
    if (std::isnan(pair.error + pair.residual)) pair.error = pair.residual = kInfinity;
  }
}

RitzPair ritz_pair_at(const ProjectedFamily& space, double tolerance,
                      std::span<const double> values, Complex value) {
  const AffineFamily& family = space.family();
  RitzPair pair{value, {}, family.weights(values, value)};

  Matrix mass = Matrix::Zero(space.dimension(), space.dimension());
  for (Index i = 0; i < family.count(); ++i) {
    if (family.members[i].derivative)
      mass += family.members[i].coefficient(values) * space.projected(i);
  }
  pair.vector = null_vectors(projected_matrix(space, pair.weights)).right;
  pair.mass = multiply(mass, pair.vector).norm();
  measure_residuals(space, tolerance, {&pair, 1});
  return pair;
}

}  // namespace rightmost::detail
