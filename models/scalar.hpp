#pragma once

#include <cmath>
#include <complex>
#include <cstddef>
#include <limits>

namespace rightmost::detail {

using Index = std::ptrdiff_t;
using Complex = std::complex<double>;

inline constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();

inline bool is_finite(Complex z) { return std::isfinite(z.real()) && std::isfinite(z.imag()); }

/// |z|, paying for hypot's care only where the square would leave the range of double.
inline double modulus(Complex z) {
  const double square = z.real() * z.real() + z.imag() * z.imag();
  return square > 1e-280 && square < 1e280 ? std::sqrt(square) : std::abs(z);
}

/// a b, without the check of std::complex for infinite parts, which would take most of the time.
inline Complex times(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/// a / b, with the shortcut of `modulus`.
inline Complex divide(Complex a, Complex b) {
  const double square = b.real() * b.real() + b.imag() * b.imag();
  return square > 1e-200 && square < 1e200 ? a * (std::conj(b) * (1 / square)) : a / b;
}

}  // namespace rightmost::detail
