#pragma once

#include <optional>
#include <vector>

#include "models/interval.hpp"

namespace rightmost::detail {

/// What one evaluation of f tells Newton's method. These are estimates, and no bound rests on them.
struct Probe {
  /// f / f'.
  Complex step;
  /// The size of f over its rounding error, times kRoundingLevel.
  double residual = kInfinity;
  /// How far rounding in f can move a simple root.
  double uncertainty = kInfinity;
};

/// A sample of f at height w on a vertical line. For every t from -behind to ahead, no member has a
/// zero at w + t, and the argument of f there is within a right angle of angle + rate t.
struct LineSample {
  double angle = 0;
  double rate = 0;
  double ahead = 0;
  double behind = 0;
  /// f / f'.
  Complex step;
};

/// No member has a root right of the line above `height`. At that height the argument of f,
/// followed continuously from the far end of the positive real axis, is within a right angle of
/// `angle`.
struct LineTop {
  double height = 0;
  double angle = 0;
  /// If f is the determinant over a polynomial: its poles right of the line. Those, and roots close
  /// to them, may lie above the height.
  Index poles = 0;
};

/// A disc that is proven to hold at least `multiplicity` roots.
struct Disc {
  Complex centre;
  double radius = 0;
  int multiplicity = 1;
  /// The relative change of the coefficients that would make the centre a root.
  double residual = 0;
};

/// The determinant f(s) of a characteristic matrix, scaled to be positive for large real s. It
/// stands for a family: its members are all models within the enclosures of the data, at one
/// parameter point or over a cell of them. Evaluations share scratch storage, so an object serves
/// one thread.
class CharacteristicFunction {
 public:
  virtual ~CharacteristicFunction() = default;

  /// A rate typical of the system. It stands in for "small" and "near", so that nothing depends
  /// on the unit of time.
  [[nodiscard]] virtual double scale() const = 0;
  /// The largest exponent in f; 0 for a polynomial.
  [[nodiscard]] virtual double longest_delay() const = 0;
  /// About how many samples take a millisecond. Budgets are set by it, not by a clock, so that
  /// answers do not depend on the machine.
  [[nodiscard]] virtual double samples_per_millisecond() const = 0;

  // For proposers:

  virtual Probe probe(Complex s) = 0;
  /// Estimates of all roots close to s at once, rightmost first, if this form has a way to them.
  virtual std::vector<Complex> roots_near(Complex /*s*/) { return {}; }
  /// Starting values for up to `most` roots right of a line, rightmost first, if this form has some
  /// that cost less than a count.
  virtual std::vector<Complex> likely_roots(double /*line*/, Index /*most*/) { return {}; }
  /// To first order, how far from a root of f the members have theirs.
  virtual double movement(Complex /*root*/) { return kInfinity; }

  // For the certificate:

  /// Selects the line Re s = `real`. Gives nothing if the roots to its right cannot be bounded.
  virtual std::optional<LineTop> open_line(double real) = 0;
  /// Samples the open line, vouching for no more than `limit` either way. Where the members differ
  /// by as much as the value of f, the sample reaches nowhere.
  virtual LineSample sample(double height, double limit) = 0;
  /// A small disc near s with that many roots, or with more if they cannot be told apart. Its
  /// centre is real if s is. For a point, not a cell.
  virtual std::optional<Disc> enclose(Complex /*s*/, int /*multiplicity*/) { return std::nullopt; }
  /// A proven lower bound on the strong abscissa of the difference equation, close to `estimate`.
  virtual double essential_lower_bound(double /*estimate*/) { return -kInfinity; }
};

/// The typical rounding error of f, relative to the sum of the sizes of its terms.
inline constexpr double kRoundingLevel = 2 * kEpsilon;
/// A proposer trusts a value of f whose typical rounding error is at most this fraction of it.
inline constexpr double kTrustedNoise = 0.02;

/// At least exp(x), and cheap for the small x that radii give.
inline double exp_above(double x) {
  return x < 0.01 ? 1 + 1.01 * x + kEpsilon : 1.001 * std::exp(x);
}

/// At least the modulus of exp(-s delay) for every such delay, on or right of a line.
inline double exponential_bound(Ball delay, double real) {
  if (delay.is_zero()) return 1;
  const double slack = std::abs(real) * (delay.radius + 2 * kEpsilon * delay.mid);
  return (std::exp(-real * delay.mid) + kUnderflow) * exp_above(slack + 8 * kEpsilon);
}

}  // namespace rightmost::detail
