#include "solvers/design/eigenvector_space.hpp"

#include <algorithm>
#include <utility>

#include "solvers/cancellation.hpp"
#include "solvers/dense/low_rank.hpp"

namespace rightmost::detail {
namespace {

constexpr Index kLargestSpace = 90;
constexpr double kTolerance = 2e-8;

}  // namespace

EigenvectorSpace::EigenvectorSpace(Problem problem, const Communicator& row_ranks)
    : problem_(std::move(problem)), sparse_(problem_, row_ranks), space_(sparse_.family) {}

void EigenvectorSpace::factor(std::span<const double> values, Complex value, double distance) {
  const double norm = sparse_.family.weights(values, value).cwiseAbs().dot(space_.member_norms());
  const double offset = distance * modulus(value) + 1e-10 * norm + 1e-300;
  inverse_.emplace(sparse_.invert(
      values, {value.real() + offset, value.imag() > offset ? value.imag() : 0}, offset));
}

void EigenvectorSpace::add(const MultiVector& right_hand_sides) {
  if (inverse_) space_.append(inverse_->solve(right_hand_sides, 1e-5), kLargestSpace);
  ++revision_;
}

RitzPair EigenvectorSpace::find(std::span<const double> values, Complex value) {
  constexpr int kPatience = 6;
  constexpr int kMostIterations = 5 * kPatience;
  if (space_.dimension() == 0) {
    factor(values, value, 0.1);
    add(MultiVector::random(sparse_.family.layout, 1, 23));
  }
  double earlier = kInfinity;
  for (int iteration = 0;; ++iteration) {
    poll_cancellation(sparse_.family.layout.communicator());
    RitzPair pair = ritz_pair_at(space_, 1e-9, values, value);
    if (pair.residual <= kTolerance || iteration == kMostIterations) return pair;
    if (iteration % kPatience == 0) {
      const bool slow = pair.residual > 1e-2 * earlier;
      // What is left then is the error of the eigenvalue.
      if (slow && pair.residual < 1e-6 && iteration > kPatience) return pair;
      if (slow) factor(values, value, 1e-4);
      earlier = pair.residual;
    }
    if (space_.dimension() + 4 > kLargestSpace) {
      space_.restrict_to(real_basis(pair.vector, 1e-14));
      pair = ritz_pair_at(space_, 1e-9, values, value);
    }
    add(space_.lift(real_and_imaginary(residual_combinations(space_, {&pair, 1}))));
  }
}

}  // namespace rightmost::detail
