#include "models/tpetra/tall_products.hpp"

#include <algorithm>
#include <type_traits>

#if defined(__x86_64__) && defined(__GLIBC__)
#define RIGHTMOST_FOR_EACH_PROCESSOR [[gnu::target_clones("arch=x86-64-v3", "default")]]
#else
#define RIGHTMOST_FOR_EACH_PROCESSOR
#endif

namespace rightmost::detail {
namespace {

using FourRows = double __attribute__((vector_size(32)));

// GCC would take a memcpy of this width through the stack.
template <class Rows>
struct [[gnu::packed, gnu::may_alias]] Unaligned {
  Rows rows;
};
template <class Rows>
[[gnu::always_inline]] inline Rows load_rows(const double* first) {
  return reinterpret_cast<const Unaligned<Rows>*>(first)->rows;
}

/// So many rows of a few columns stay in the second-level cache while the many pass through.
constexpr Index kCachedRows = 2048;

/// A tile of `Many` columns of a, from column i, by `Few` columns from j.
struct TallProduct {
  Index rows;
  Columns<const double> a;
  Columns<const double> b;
  Columns<double> c;

  template <class Rows, int Many, int Few>
  [[gnu::always_inline]] Index inner(Index i, Index j, Index row) const {
    constexpr Index kStep = std::is_same_v<Rows, double> ? 1 : 4;
    Rows sums[Many][Few]{};
    for (; row + kStep <= rows; row += kStep) {
      Rows right[Few];
      for (int n = 0; n < Few; ++n) right[n] = load_rows<Rows>(b.column(j + n) + row);
      for (int m = 0; m < Many; ++m) {
        const Rows left = load_rows<Rows>(a.column(i + m) + row);
        for (int n = 0; n < Few; ++n) sums[m][n] += left * right[n];
      }
    }
    for (int m = 0; m < Many; ++m) {
      for (int n = 0; n < Few; ++n) {
        if constexpr (kStep == 1) {
          c.column(j + n)[i + m] += sums[m][n];
        } else {
          c.column(j + n)[i + m] += sums[m][n][0] + sums[m][n][1] + sums[m][n][2] + sums[m][n][3];
        }
      }
    }
    return row;
  }

  template <class Rows, int Many, int Few>
  [[gnu::always_inline]] Index combine(Index i, Index j, Index row) const {
    constexpr Index kStep = std::is_same_v<Rows, double> ? 1 : 4;
    double weights[Many][Few];
    for (int m = 0; m < Many; ++m) {
      for (int n = 0; n < Few; ++n) weights[m][n] = b.column(j + n)[i + m];
    }
    for (; row + kStep <= rows; row += kStep) {
      Rows left[Many];
      for (int m = 0; m < Many; ++m) left[m] = load_rows<Rows>(a.column(i + m) + row);
      for (int n = 0; n < Few; ++n) {
        Rows sum = load_rows<Rows>(c.column(j + n) + row);
        for (int m = 0; m < Many; ++m) sum += left[m] * weights[m][n];
        reinterpret_cast<Unaligned<Rows>*>(c.column(j + n) + row)->rows = sum;
      }
    }
    return row;
  }

  template <bool IsInner, int Many, int Few = 3>
  [[gnu::always_inline]] void tiles_across(Index i, Index j = 0) const {
    for (; j + Few <= b.count; j += Few) {
      if constexpr (IsInner) {
        const Index done = inner<FourRows, Many, Few>(i, j, 0);
        if (done < rows) inner<double, Many, Few>(i, j, done);
      } else {
        combine<double, Many, Few>(i, j, combine<FourRows, Many, Few>(i, j, 0));
      }
    }
    if constexpr (Few > 1) tiles_across<IsInner, Many, Few - 1>(i, j);
  }

  /// Tiles of four by three fill the sixteen vector registers.
  template <bool IsInner>
  [[gnu::always_inline]] void all_tiles() const {
    Index i = 0;
    for (; i + 4 <= a.count; i += 4) tiles_across<IsInner, 4>(i);
    for (; i < a.count; ++i) tiles_across<IsInner, 1>(i);
  }
};

RIGHTMOST_FOR_EACH_PROCESSOR void inner_tiles(TallProduct product) { product.all_tiles<true>(); }
RIGHTMOST_FOR_EACH_PROCESSOR void combine_tiles(TallProduct product) { product.all_tiles<false>(); }

}  // namespace

void add_inner_products(Index rows, Columns<const double> a, Columns<const double> b,
                        Columns<double> c) {
  for (Index row = 0; row < rows; row += kCachedRows)
    inner_tiles({std::min(kCachedRows, rows - row), a.from_row(row), b.from_row(row), c});
}

void add_combinations(Index rows, Columns<const double> a, Columns<const double> x,
                      Columns<double> c) {
  for (Index row = 0; row < rows; row += kCachedRows)
    combine_tiles({std::min(kCachedRows, rows - row), a.from_row(row), x, c.from_row(row)});
}

}  // namespace rightmost::detail
