#include "solvers/pra/convergence_test.hpp"

#include <algorithm>

namespace rightmost::detail {

bool ConvergenceTest::drop_spurious(RitzPairs& pairs, double spared) const {
  // A pair with a residual this small marks the edge of the spectrum well enough.
  constexpr double kTrusted = 1e-5;
  if (symmetric_) return false;
  const auto trusted = std::ranges::find_if(
      pairs, [&](const RitzPair& pair) { return pair.residual <= std::max(tolerance_, kTrusted); });
  if (trusted == pairs.end()) return false;
  const auto may_be_spurious = [value = trusted->value](const RitzPair& pair) {
    return pair.error > modulus(pair.value - value);
  };
  const auto kept_end = std::remove_if(pairs.begin(), trusted, [&](const RitzPair& pair) {
    return may_be_spurious(pair) && !(pair.residual < spared);
  });
  const bool any_spared = std::any_of(pairs.begin(), kept_end, may_be_spurious);
  pairs.erase(kept_end, trusted);
  return any_spared;
}

bool ConvergenceTest::stays_behind(const RitzPair& guard, const RitzPair& wanted,
                                   double safety) const {
  return guard.residual <= tolerance_ ||
         safety * guard.error <= target_.merit(wanted.value) - target_.merit(guard.value);
}

bool ConvergenceTest::has_converged(const RitzPairs& pairs, Index guards) const {
  if (pairs.empty() || pairs[0].residual > tolerance_) return false;
  return std::all_of(pairs.begin() + 1, pairs.begin() + std::min(guards + 1, std::ssize(pairs)),
                     [&](const RitzPair& guard) { return stays_behind(guard, pairs[0]); });
}

bool passes_angle_test(const RitzPair& pair, const RitzPairs& previous) {
  // About 45 degrees: at most one of some orthogonal vectors is nearer.
  constexpr double kLeastCosine = 0.7;
  return std::ranges::any_of(previous, [&](const RitzPair& old) {
    const Index shared = std::min(old.vector.size(), pair.vector.size());
    return modulus(old.vector.head(shared).dot(pair.vector.head(shared))) >= kLeastCosine;
  });
}

}  // namespace rightmost::detail
