#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "models/formulas/algebra.hpp"
#include "models/formulas/tally.hpp"

namespace rightmost::detail {

struct Factor;
/// A product. Without factors it is 1.
using Factors = std::vector<std::shared_ptr<const Factor>>;

/// A quasi-polynomial: the sum of its summands and of products that are not multiplied out.
struct Factor {
  /// coefficient s^power exp(-s delay), with the place at which the delay was written.
  struct Summand {
    ComplexExpression coefficient;
    int power = 0;
    Expression delay = {};
    std::string place = {};
  };

  /// Sorted by power and delay.
  std::vector<Summand> summands;
  std::vector<Factors> products = {};
  /// The same sum before anything was multiplied out, if that was done. Only there can a small
  /// addend be told from the rounding of one that vanishes.
  std::vector<Factors> addends = {};

  [[nodiscard]] bool is_monomial() const { return products.empty() && summands.size() == 1; }
  [[nodiscard]] bool is_polynomial() const;
  [[nodiscard]] int degree() const;
  /// A measure of the work to evaluate it.
  [[nodiscard]] int weight() const;
};

bool are_written_alike(const Factor& a, const Factor& b);
int degree_of(const Factors& product);

/// The first `count` Taylor coefficients at s.
std::vector<Tally> taylor_series(const Factors& product, std::span<const double> parameters,
                                 Complex s, int count);

/// Each factor as often as either has it.
Factors common_multiple(Factors a, const Factors& b);
/// `whole` without one copy of each factor of `part`.
Factors without(Factors whole, const Factors& part);
/// The same product with its monomials last, and multiplied out as far as that loses nothing.
Factors merged(const Factors& product);

/// A function that is rational in s and in terms exp(-s delay). No factor is written alike above
/// and below. The operators throw std::length_error past the limits.
struct Fraction {
  ComplexExpression gain;
  Factors numerator = {};
  Factors denominator = {};

  static Fraction of(Factor factor);
  [[nodiscard]] bool is_number() const { return numerator.empty() && denominator.empty(); }
  /// The numerator, with the gain as its last factor.
  [[nodiscard]] Factors scaled_numerator() const;
  [[nodiscard]] Fraction inverse() const;
};

Fraction operator+(const Fraction& a, const Fraction& b);
Fraction operator*(const Fraction& a, const Fraction& b);
Fraction operator-(Fraction a);

}  // namespace rightmost::detail
