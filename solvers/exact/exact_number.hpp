#pragma once

#include <boost/multiprecision/cpp_bin_float.hpp>
#include <boost/multiprecision/cpp_int.hpp>
#include <span>

#include "models/expression.hpp"
#include "models/interval.hpp"

namespace rightmost::detail {

using Integer = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                              boost::multiprecision::et_off>;
using Rational = boost::multiprecision::number<boost::multiprecision::cpp_rational_backend,
                                               boost::multiprecision::et_off>;
/// Enough for a root of multiplicity 8 to be as sharp as a double.
using LongFloat = boost::multiprecision::number<
    boost::multiprecision::cpp_bin_float<448, boost::multiprecision::digit_base_2>,
    boost::multiprecision::et_off>;

LongFloat to_long_float(const Rational& x);
/// At least |x|.
double size_of(const Rational& x);

/// What a double stands for: the shortest decimal that rounds to it, or itself.
enum class Reading { decimal, binary };

/// A number within `radius` of a fraction. Only functions such as exp make the radius positive.
struct ExactNumber {
  Rational mid;
  double radius = 0;

  static ExactNumber read(double x, Reading reading);
  static ExactNumber of(const Expression& expression, std::span<const double> parameters,
                        Reading reading);

  ExactNumber& operator+=(const ExactNumber& other);
  ExactNumber operator*(const ExactNumber& other) const;
};

}  // namespace rightmost::detail
