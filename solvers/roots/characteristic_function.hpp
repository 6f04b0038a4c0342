#pragma once

#include <optional>
#include <vector>

#include "models/scalar.hpp"

namespace rightmost::detail {

/// What one evaluation of f tells Newton's method.
struct Probe {
  /// f / f'.
  Complex step;
  /// The relative change of the coefficients that would make the point a root.
  double residual = kInfinity;
  /// How far rounding in f can move a simple root.
  double uncertainty = kInfinity;
};

/// A sample of f at height w on a vertical line. For every t from -behind to ahead, f has no zero
/// at w + t, and its argument there is within a right angle of angle + rate t.
struct LineSample {
  double angle = 0;
  double rate = 0;
  double ahead = 0;
  double behind = 0;
  /// f / f'.
  Complex step;
};

/// No root lies right of the line above `height`. At that height the argument of f, followed
/// continuously from the far end of the positive real axis, is `angle`.
struct LineTop {
  double height = 0;
  double angle = 0;
};

/// The determinant f(s) of a characteristic matrix at one parameter point, scaled to be positive
/// for large real s. Evaluations share scratch storage, so an object serves one thread.
class CharacteristicFunction {
 public:
  virtual ~CharacteristicFunction() = default;

  /// A rate typical of the system. It stands in for "small" and "near", so that nothing depends
  /// on the unit of time.
  [[nodiscard]] virtual double scale() const = 0;
  /// The largest exponent in f; 0 for a polynomial.
  [[nodiscard]] virtual double longest_delay() const = 0;

  virtual Probe probe(Complex s) = 0;
  /// Estimates of all roots close to s at once, rightmost first, if this form has a way to them.
  virtual std::vector<Complex> roots_near(Complex /*s*/) { return {}; }
  /// Selects the line Re s = `real`. Gives nothing if the roots to its right cannot be bounded.
  virtual std::optional<LineTop> open_line(double real) = 0;
  /// Samples the open line, vouching for no more than `limit` either way. Where rounding hides the
  /// value of f, the sample reaches nowhere.
  virtual LineSample sample(double height, double limit) = 0;
};

/// The assumed rounding error of f, relative to the sum of the sizes of its terms.
inline constexpr double kRoundingLevel = 2 * kEpsilon;
/// A value of f is trusted if its rounding error is at most this fraction of it.
inline constexpr double kTrustedNoise = 0.02;

}  // namespace rightmost::detail
