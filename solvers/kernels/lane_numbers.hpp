#pragma once

#include "solvers/kernels/lanes.hpp"

namespace rightmost::detail {

/// It takes two rows.
template <class Real>
struct LaneComplex {
  static constexpr int kParts = 2;
  Real x{};
  Real y{};

  /// Entry `index` of an array, in all lanes.
  static KOKKOS_FORCEINLINE_FUNCTION LaneComplex entry_of(const double* parts, Index index) {
    return {in_all_lanes<Real>(parts[2 * index]), in_all_lanes<Real>(parts[2 * index + 1])};
  }
  static KOKKOS_FORCEINLINE_FUNCTION LaneComplex load(const LaneRows<Real>& rows, Index row) {
    return {rows[row], rows[row + 1]};
  }
  KOKKOS_FORCEINLINE_FUNCTION void store(const LaneRows<Real>& rows, Index row) const {
    rows.set(row, x);
    rows.set(row + 1, y);
  }

  KOKKOS_FORCEINLINE_FUNCTION LaneComplex operator+(const LaneComplex& b) const {
    return {x + b.x, y + b.y};
  }
  KOKKOS_FORCEINLINE_FUNCTION LaneComplex operator-(const LaneComplex& b) const {
    return {x - b.x, y - b.y};
  }
  KOKKOS_FORCEINLINE_FUNCTION LaneComplex operator*(const LaneComplex& b) const {
    return {x * b.x - y * b.y, x * b.y + y * b.x};
  }
  KOKKOS_FORCEINLINE_FUNCTION LaneComplex operator*(const Real& b) const { return {x * b, y * b}; }
  /// In this order it is four multiply-adds.
  template <class Factor>
  KOKKOS_FORCEINLINE_FUNCTION void add_product(const LaneComplex<Factor>& a, const LaneComplex& b) {
    x = x + a.x * b.x - a.y * b.y;
    y = y + a.x * b.y + a.y * b.x;
  }
  KOKKOS_FORCEINLINE_FUNCTION void add_product(double a, const LaneComplex& b) {
    x += a * b.x;
    y += a * b.y;
  }
  /// Adds entry `index` of an array, times b.
  KOKKOS_FORCEINLINE_FUNCTION void add_product(const double* parts, Index index,
                                               const LaneComplex& b) {
    add_product(LaneComplex<double>{parts[2 * index], parts[2 * index + 1]}, b);
  }
  [[nodiscard]] KOKKOS_FORCEINLINE_FUNCTION Real squared_modulus() const { return x * x + y * y; }
  [[nodiscard]] KOKKOS_FORCEINLINE_FUNCTION LaneComplex inverse() const {
    return LaneComplex{x, -y} * (1.0 / squared_modulus());
  }
};

/// A LaneComplex without an imaginary part, for kernels that serve both.
template <class Real>
struct LaneReal {
  static constexpr int kParts = 1;
  Real x{};

  static KOKKOS_FORCEINLINE_FUNCTION LaneReal entry_of(const double* array, Index index) {
    return {in_all_lanes<Real>(array[index])};
  }
  static KOKKOS_FORCEINLINE_FUNCTION LaneReal load(const LaneRows<Real>& rows, Index row) {
    return {rows[row]};
  }
  KOKKOS_FORCEINLINE_FUNCTION void store(const LaneRows<Real>& rows, Index row) const {
    rows.set(row, x);
  }
  KOKKOS_FORCEINLINE_FUNCTION LaneReal operator+(const LaneReal& b) const { return {x + b.x}; }
  KOKKOS_FORCEINLINE_FUNCTION LaneReal operator-(const LaneReal& b) const { return {x - b.x}; }
  KOKKOS_FORCEINLINE_FUNCTION LaneReal operator*(const LaneReal& b) const { return {x * b.x}; }
  KOKKOS_FORCEINLINE_FUNCTION LaneReal operator*(const Real& b) const { return {x * b}; }
  KOKKOS_FORCEINLINE_FUNCTION void add_product(const LaneReal& a, const LaneReal& b) {
    x += a.x * b.x;
  }
  KOKKOS_FORCEINLINE_FUNCTION void add_product(double a, const LaneReal& b) { x += a * b.x; }
  KOKKOS_FORCEINLINE_FUNCTION void add_product(const double* array, Index index,
                                               const LaneReal& b) {
    add_product(array[index], b);
  }
  [[nodiscard]] KOKKOS_FORCEINLINE_FUNCTION Real squared_modulus() const { return x * x; }
  [[nodiscard]] KOKKOS_FORCEINLINE_FUNCTION LaneReal inverse() const { return {1.0 / x}; }
};

}  // namespace rightmost::detail
