#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "rightmost/results.hpp"

namespace rightmost {

/// An interval of one parameter on which the abscissa is below the level.
struct Stretch {
  /// The values of the other parameters that vary.
  std::vector<double> parameters;
  /// NaN where no stretch was found, and it could not be proven that there is none.
  double from = std::numeric_limits<double>::quiet_NaN();
  double to = std::numeric_limits<double>::quiet_NaN();
  /// The frequencies of the roots that cross. NaN at an end of the range, and infinite where the
  /// difference equation of a neutral system crosses.
  double from_imag = std::numeric_limits<double>::quiet_NaN();
  double to_imag = std::numeric_limits<double>::quiet_NaN();
  /// The same for all stretches with these `parameters`. It is `verified` if no stretch is missing
  /// and the ends hold to 1e-9, `converged` if that is so to 1e-5, and otherwise `failed`.
  Status status = Status::failed;
};

struct Margins {
  /// Of Stretch::parameters.
  std::vector<std::string> parameter_names;
  /// In grid order, and then ascending.
  std::vector<Stretch> stretches;
  std::vector<std::string> warnings;
  std::int64_t cells = 0;
  double seconds = 0;
};

/// What to prove of a box.
struct BoxGoal {
  /// The level that stands for 0 in the verdict.
  double below = 0;
  /// How far apart the bounds may end. By default, 1e-3 times the size of the leading root.
  std::optional<double> gap = {};
  /// The most cells to try. The default depends on the cost of a cell.
  std::optional<std::int64_t> budget = {};
};

/// What is proven of the largest abscissa in a whole box of parameters.
struct BoxCertificate {
  /// Stable if the upper bound is below `below`, unstable if the lower is above, else undecided.
  Verdict verdict = Verdict::undecided;
  Bounds bounds;
  /// The parameters that vary, and their values at the point that gives the lower bound.
  std::vector<std::string> parameter_names;
  std::vector<double> worst;
  /// The frequency of the leading root there.
  double imag = std::numeric_limits<double>::quiet_NaN();
  double below = 0;
  double gap = 0;
  std::int64_t cells = 0;
  std::int64_t budget = 0;
  double seconds = 0;
  std::vector<std::string> warnings;
};

}  // namespace rightmost
