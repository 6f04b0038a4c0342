#pragma once

// Arithmetic on a `Real`: one double on a device, or a vector of them on a processor, with a point
// in each lane. Kokkos SIMD fixes its width when Kokkos is built, and one binary must serve all.

#include <Kokkos_Macros.hpp>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <type_traits>

#include "solvers/kernels/point_rows.hpp"

namespace rightmost::detail {

template <class Real>
inline constexpr int kLanesOf = sizeof(Real) / sizeof(double);

template <class Real>
struct LaneBits {
  // The attribute is dropped from a dependent type in a `using`.
  typedef std::uint64_t Type __attribute__((vector_size(sizeof(Real))));
};
template <>
struct LaneBits<double> {
  using Type = std::uint64_t;
};

template <class To, class From>
KOKKOS_FORCEINLINE_FUNCTION To with_same_bits(From from) {
  To to;
  memcpy(&to, &from, sizeof(to));
  return to;
}

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION auto bits_of(Real x) {
  return with_same_bits<typename LaneBits<Real>::Type>(x);
}

/// Without an operation on it, GCC fills a wide vector lane by lane. Products take the scalar
/// itself.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real in_all_lanes(double x) {
  return x + Real{};
}

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION double lane_of(const Real& x, [[maybe_unused]] int lane) {
  if constexpr (std::is_same_v<Real, double>) {
    return x;
  } else {
    return x[lane];
  }
}

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real lane_abs(Real x) {
  return with_same_bits<Real>(bits_of(x) & (~std::uint64_t{0} >> 1U));
}

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real lane_sqrt(Real x) {
  if constexpr (std::is_same_v<Real, double>) {
    return sqrt(x);
  } else {
    for (int lane = 0; lane < kLanesOf<Real>; ++lane) x[lane] = sqrt(x[lane]);
    return x;
  }
}

/// Up to rounding, and without overflow. GCC takes a comparison of wide vectors apart into its
/// lanes.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real lane_max(Real a, Real b) {
  return 0.5 * a + 0.5 * b + lane_abs(0.5 * a - 0.5 * b);
}

/// The columns of PointRows that one `Real` holds.
template <class Real>
class LaneRows {
 public:
  KOKKOS_FORCEINLINE_FUNCTION LaneRows(PointRows rows, Index first_point)
      : data_(rows.data + first_point), stride_(rows.stride) {}

  KOKKOS_FORCEINLINE_FUNCTION Real operator[](Index row) const {
    Real x;
    memcpy(&x, data_ + row * stride_, sizeof(x));
    return x;
  }
  KOKKOS_FORCEINLINE_FUNCTION void set(Index row, Real x) const {
    memcpy(data_ + row * stride_, &x, sizeof(x));
  }
  KOKKOS_FORCEINLINE_FUNCTION void set_lane(Index row, int lane, double x) const {
    data_[row * stride_ + lane] = x;
  }

 private:
  double* data_;
  Index stride_;
};

}  // namespace rightmost::detail
