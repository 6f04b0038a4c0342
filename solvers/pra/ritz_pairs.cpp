#include "solvers/pra/ritz_pairs.hpp"

#include <algorithm>

#include "solvers/dense/low_rank.hpp"
#include "solvers/roots/null_vectors.hpp"

namespace rightmost::detail {

ComplexMatrix residual_combinations(const ProjectedFamily& space, std::span<const RitzPair> pairs) {
  const Index dimension = space.dimension();
  ComplexMatrix weighted = ComplexMatrix::Zero(space.images().cols(), std::ssize(pairs));
  for (Index j = 0; j < weighted.cols(); ++j) {
    for (Index i = 0; i < space.family().count(); ++i) {
      weighted.col(j).segment(i * dimension, pairs[j].vector.size()) =
          pairs[j].weights[i] * pairs[j].vector;
    }
  }
  return weighted;
}

Vector residual_norms(const ProjectedFamily& space, std::span<const RitzPair> pairs) {
  const auto is_real = [](const RitzPair& pair) {
    return pair.weights.imag().isZero(0) && pair.vector.imag().isZero(0);
  };
  if (!std::all_of(pairs.begin(), pairs.end(), is_real))
    return multiply(space.images(), residual_combinations(space, pairs)).colwise().norm();
  Matrix weighted = Matrix::Zero(space.images().cols(), std::ssize(pairs));
  for (Index j = 0; j < weighted.cols(); ++j) {
    Eigen::Map<Matrix> by_member(weighted.col(j).data(), space.dimension(), space.family().count());
    by_member.topRows(pairs[j].vector.size()) =
        pairs[j].vector.real().lazyProduct(pairs[j].weights.real().transpose());
  }
  return Matrix(space.images() * weighted).colwise().norm();
}

ComplexMatrix projected_matrix(const ProjectedFamily& space, const ComplexVector& weights) {
  ComplexMatrix sum = ComplexMatrix::Zero(space.dimension(), space.dimension());
  for (Index i = 0; i < weights.size(); ++i) sum += weights[i] * space.projected(i);
  return sum;
}

void measure_residuals(const ProjectedFamily& space, double tolerance, std::span<RitzPair> pairs) {
  // No residual falls much below this times the norm of the matrix.
  constexpr double kRoundingFloor = 100 * kEpsilon;
  const Vector norms = residual_norms(space, pairs);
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

bool Judge::drop_shadows(RitzPairs& pairs, double spared) const {
  if (symmetric_) return false;
  const auto trusted = std::find_if(pairs.begin(), pairs.end(), [&](const RitzPair& pair) {
    return pair.residual <= std::max(tolerance_, 1e-5);
  });
  if (trusted == pairs.end()) return false;
  const auto is_shadow = [value = trusted->value](const RitzPair& pair) {
    return pair.error > modulus(pair.value - value);
  };
  const auto kept_end = std::remove_if(pairs.begin(), trusted, [&](const RitzPair& pair) {
    return is_shadow(pair) && !(pair.residual < spared);
  });
  const bool any_spared = std::any_of(pairs.begin(), kept_end, is_shadow);
  pairs.erase(kept_end, trusted);
  return any_spared;
}

bool Judge::is_beaten(const RitzPair& pair, const RitzPair& leader, double safety) const {
  return pair.residual <= tolerance_ ||
         safety * pair.error <= target_.merit(leader.value) - target_.merit(pair.value);
}

bool Judge::is_settled(const RitzPairs& pairs, Index rivals, double safety) const {
  if (pairs.empty() || pairs[0].residual > tolerance_) return false;
  return std::all_of(pairs.begin() + 1, pairs.begin() + std::min(rivals + 1, std::ssize(pairs)),
                     [&](const RitzPair& pair) { return is_beaten(pair, pairs[0], safety); });
}

bool continues(const RitzPair& pair, const RitzPairs& previous) {
  constexpr double kLeastCosine = 0.7;
  return std::any_of(previous.begin(), previous.end(), [&](const RitzPair& old) {
    const Index shared = std::min(old.vector.size(), pair.vector.size());
    return modulus(old.vector.head(shared).dot(pair.vector.head(shared))) >= kLeastCosine;
  });
}

}  // namespace rightmost::detail
