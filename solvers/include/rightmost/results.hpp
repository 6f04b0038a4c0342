#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

namespace rightmost {

enum class Status : std::uint8_t {
  /// The proven bounds pin `real` down.
  verified,
  /// An eigenvalue to tolerance; that it is the extreme one rests on the method's safeguards.
  converged,
  /// No claim.
  failed
};

/// The wanted eigenvalue at one parameter point.
struct PointResult {
  double real = std::numeric_limits<double>::quiet_NaN();
  /// Never negative. Infinite where the difference equation of a neutral system sets `real`.
  double imag = std::numeric_limits<double>::quiet_NaN();
  /// A relative residual.
  double residual = std::numeric_limits<double>::quiet_NaN();
  Status status = Status::failed;
};

/// The true abscissa of the model as written lies between these. They are infinite where nothing
/// was proven. For the target `leftmost` they enclose the leftmost real part.
struct Bounds {
  double lower = -std::numeric_limits<double>::infinity();
  double upper = std::numeric_limits<double>::infinity();
};

/// What the bounds say of stability.
enum class Verdict : std::uint8_t {
  /// `upper` is below 0.
  stable,
  /// `lower` is above 0.
  unstable,
  /// The bounds are tight around 0: the point is on a stability boundary.
  marginal,
  /// The bounds hold 0, and are wide or infinite.
  undecided
};

/// One iteration of the parametric residual Arnoldi method.
struct Iteration {
  /// The points at which the space was grown.
  std::int64_t points = 0;
  std::int64_t dimension = 0;
  /// The largest relative residual at those points.
  double residual = 0;
  /// The root mean square of their residual norms, as the paper plots it.
  double mean_residual = 0;
  std::int64_t eigenvector_rank = 0;
  std::int64_t residual_rank = 0;
  /// The new entries of the projected matrices.
  std::int64_t inner_products = 0;
  /// The inner ranks of the eigenvector tensor, if it was held as a tensor train.
  std::vector<std::int64_t> train_ranks;
  double compression_seconds = 0;
};

struct Quantile {
  double probability = 0;
  double value = 0;
  double error = std::numeric_limits<double>::quiet_NaN();
};

/// Of `real` over the points that did not fail. The errors estimate the standard error of
/// sampling; they are NaN unless the study has uncertain parameters.
struct Statistics {
  double min = std::numeric_limits<double>::quiet_NaN();
  double max = std::numeric_limits<double>::quiet_NaN();
  double mean = std::numeric_limits<double>::quiet_NaN();
  double deviation = std::numeric_limits<double>::quiet_NaN();
  /// The share of them with `real` above 0.
  double unstable_fraction = std::numeric_limits<double>::quiet_NaN();
  double mean_error = std::numeric_limits<double>::quiet_NaN();
  double deviation_error = std::numeric_limits<double>::quiet_NaN();
  double unstable_fraction_error = std::numeric_limits<double>::quiet_NaN();
  std::vector<Quantile> quantiles;
};

struct Summary {
  std::string method;
  std::int64_t points = 0;
  std::int64_t verified = 0;
  std::int64_t converged = 0;
  std::int64_t failed = 0;
  /// Points where the check overruled the method.
  std::int64_t repaired = 0;
  std::int64_t iterations = 0;
  /// The dimension of the last search space.
  std::int64_t subspace = 0;
  std::int64_t restarts = 0;
  std::int64_t linear_iterations = 0;
  std::int64_t factorizations = 0;
  /// The Chebyshev degree of the generator; 0 without one.
  std::int64_t nodes = 0;
  /// Points solved again on their own, and those of them where that gave a better eigenvalue.
  std::int64_t spot_checks = 0;
  std::int64_t disagreements = 0;
  /// Points taken over from a checkpoint.
  std::int64_t resumed = 0;
  double seconds = 0;
  Statistics statistics;
  std::vector<Iteration> history;
  /// What a user should know about this run, such as why points failed.
  std::vector<std::string> warnings;
  /// How many points have each Verdict.
  std::int64_t stable = 0;
  std::int64_t unstable = 0;
  std::int64_t marginal = 0;
  std::int64_t undecided = 0;
};

/// A characteristic root in the closed upper half plane.
struct CharacteristicRoot {
  double real = 0;
  double imag = 0;
  std::int64_t multiplicity = 1;
  double residual = 0;
};

}  // namespace rightmost
