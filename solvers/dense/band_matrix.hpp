#pragma once

#include <algorithm>
#include <vector>

#include "models/scalar.hpp"

namespace rightmost::detail {

/// A complex matrix with `width` diagonals on each side, and room for as many again.
class BandMatrix {
 public:
  /// Makes it zero.
  void reset(Index size, Index width) {
    size_ = size;
    width_ = width;
    entries_.assign(size * (4 * width + 1), 0);
  }

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] Index width() const { return width_; }
  /// The last row or column within `widths` widths of this one.
  [[nodiscard]] Index last(Index index, Index widths) const {
    return std::min(index + widths * width_, size_ - 1);
  }
  Complex& operator()(Index row, Index column) { return entries_[(4 * row + 2) * width_ + column]; }
  const Complex& operator()(Index row, Index column) const {
    return entries_[(4 * row + 2) * width_ + column];
  }

 private:
  Index size_ = 0;
  Index width_ = 0;
  std::vector<Complex> entries_;
};

// LAPACK has nothing for the entries of an inverse inside the band. Each of these takes a number of
// operations in proportion to the size times the square of the width, and overwrites `a`.

/// Sets `transposed_inverse` within the band of `a`. Returns the argument of the determinant.
double invert_in_band(BandMatrix& a, BandMatrix& transposed_inverse);

/// Sets `gram` to X X^H within twice the band of `a`, where X is the inverse of `a`.
void gram_of_inverse(BandMatrix& a, BandMatrix& gram);

/// The sum of the arguments of the pivots of LU without exchanges.
double angle_of_pivots(BandMatrix& a);

}  // namespace rightmost::detail
