#pragma once

#include <span>
#include <vector>

#include "solvers/forms/matrix_form.hpp"
#include "solvers/roots/normal_form.hpp"
#include "solvers/roots/root_search.hpp"

namespace rightmost::detail {

/// Finds the leading roots of a stiff system x' = sum of A x(t - delay) on its slow modes, at a
/// small part of the cost. A bound on what the fast modes add makes the count that of the whole
/// system. It is meant for a series of similar systems.
class SlowModeSearch {
 public:
  /// All roots right of some line, rightmost first. Empty if that cannot be shown, as when the
  /// system is not stiff.
  std::vector<Complex> leading_roots(const DelaySystem& system, std::span<const Complex> guesses);

 private:
  static constexpr Index kFewestModes = 8;

  std::vector<Complex> attempt(const DelaySystem& system, std::span<const Complex> guesses);

  /// The eigenvectors of the symmetric part of the delay-free matrix, slowest first.
  Matrix basis_;
  Index slow_ = kFewestModes;
  /// After each failure in a row, twice as many systems are left to the caller.
  int pause_ = 0;
  int next_pause_ = 0;
  MatrixForm form_;
  RootSearch search_;
  std::vector<Hint> hints_;
};

}  // namespace rightmost::detail
