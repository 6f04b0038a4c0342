#pragma once

#include <functional>

#include "models/dense.hpp"
#include "solvers/design/objective.hpp"

namespace rightmost::detail {

/// A point with the value and a gradient there. The value is infinite where there is none.
struct Trial {
  Vector x;
  double value = kInfinity;
  Vector gradient;
};

using TrialFunction = std::function<Trial(const Vector&)>;

struct Box {
  Vector lower;
  Vector upper;
};

struct Minimum {
  Trial best;
  Index iterations = 0;
  int starts = 1;
};

/// BFGS with a weak Wolfe line search, which keeps making progress along kinks. It stops when the
/// line search finds no descent: at a kink the gradient does not vanish.
Minimum minimize_bfgs(const TrialFunction& function, const Vector& start, const Box& box,
                      int max_iterations);

/// The best of runs from `start` and from seeded points in the box or, without bounds, around the
/// best point so far. Unless the options give their number, the runs end once `patience` in a row
/// have brought no gain.
Minimum minimize_from_many_starts(const TrialFunction& function, const Vector& start,
                                  const Box& box, const OptimizerOptions& options, int patience);

}  // namespace rightmost::detail
