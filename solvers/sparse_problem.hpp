#pragma once

#include <vector>

#include "solvers/linear/shifted_inverse.hpp"
#include "solvers/problem.hpp"

namespace rightmost::detail {

/// A problem's model on Tpetra, with the means to invert it. Its parts refer to each other, so it
/// stays where it is made.
struct SparseProblem {
  SparseProblem(const Problem& source, const Communicator& row_ranks)
      : problem(source),
        family(make_family(source.model, row_ranks)),
        systems(sparse_systems(source.model, family.layout, source.options.linear)) {}
  SparseProblem(const SparseProblem&) = delete;
  SparseProblem& operator=(const SparseProblem&) = delete;
  ~SparseProblem() = default;

  [[nodiscard]] ShiftedInverse invert(std::span<const double> values, Complex shift, double nudge) {
    return {systems, family.layout, values, shift, nudge, problem.options.linear.belos_settings,
            work};
  }

  const Problem& problem;
  AffineFamily family;
  SystemFactory systems;
  LinearWork work;
};

/// An eigenvalue of the full problem at one point.
struct Eigenpair {
  Complex value;
  /// As in RitzPair.
  double error = 0;
  double residual = 0;
  /// The real and, if there is one, the imaginary part of the eigenvector.
  MultiVector vectors;
};

/// What a solve at one point has found, best first.
struct PointSpectrum {
  std::vector<Eigenpair> leading;
  /// False if the search for a better eigenvalue had to be cut short.
  bool complete = true;
};

}  // namespace rightmost::detail
