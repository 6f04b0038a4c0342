#pragma once

#include <array>
#include <cstddef>

namespace rightmost::detail {

/// No Taylor series has more terms. It bounds the multiplicity of a cluster that can be enclosed.
inline constexpr int kLongestSeries = 28;

/// A complex number in any precision, with plain products.
template <class Real>
struct PlanePoint {
  Real x{};
  Real y{};

  PlanePoint operator*(const PlanePoint& b) const { return {x * b.x - y * b.y, x * b.y + y * b.x}; }
  PlanePoint operator*(const Real& b) const { return {x * b, y * b}; }
  PlanePoint operator+(const PlanePoint& b) const { return {x + b.x, y + b.y}; }
  PlanePoint operator+(const Real& b) const { return {x + b, y}; }
};

/// Adds the first `terms` Taylor coefficients in t of factor p(z + t) exp(rate t) to `sum`, where p
/// has `length` coefficients in ascending powers. `Capacity` is the most that `terms` can be.
template <int Capacity, class Number, class Real, class Coefficient>
void add_taylor_series(int terms, std::size_t length, Coefficient coefficient, const Real& rate,
                       const Number& z, const Number& factor, Number* sum) {
  std::array<Number, Capacity> shifted{};
  for (std::size_t power = length; power-- > 0;) {
    for (int k = terms - 1; k > 0; --k) shifted[k] = shifted[k] * z + shifted[k - 1];
    shifted[0] = shifted[0] * z + coefficient(power);
  }
  if (rate != 0) {
    std::array<Real, Capacity> exponential;
    exponential[1] = rate;
    for (int k = 2; k < terms && k < Capacity; ++k) exponential[k] = exponential[k - 1] * rate / k;
    for (int k = terms - 1; k > 0; --k) {
      for (int j = 1; j <= k; ++j) shifted[k] = shifted[k] + shifted[k - j] * exponential[j];
    }
  }
  for (int k = 0; k < terms; ++k) sum[k] = sum[k] + shifted[k] * factor;
}

}  // namespace rightmost::detail
