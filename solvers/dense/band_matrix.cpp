#include "solvers/dense/band_matrix.hpp"

#include <utility>

namespace rightmost::detail {
namespace {

void exchange_rows(BandMatrix& a, Index k, Index other) {
  if (other == k) return;
  for (Index column = k; column <= a.last(k, 2); ++column)
    std::swap(a(k, column), a(other, column));
}

/// Leaves the multipliers below the pivot, and the reciprocal of the pivot in its place.
void eliminate(BandMatrix& a, Index k) {
  const Complex reciprocal = a(k, k) = divide(1, a(k, k));
  const Index last = a.last(k, 2);
  for (Index row = k + 1; row <= a.last(k, 1); ++row) {
    const Complex multiplier = a(row, k) = times(a(row, k), reciprocal);
    for (Index column = k + 1; column <= last; ++column)
      a(row, column) -= times(multiplier, a(k, column));
  }
}

/// Householder's reflection that clears column k below the diagonal.
void reflect(BandMatrix& a, Index k) {
  const Index bottom = a.last(k, 1);
  double square = 0;
  for (Index row = k; row <= bottom; ++row) square += std::norm(a(row, k));
  const double length = std::sqrt(square);
  const double top = modulus(a(k, k));
  const Complex diagonal = top > 0 ? -a(k, k) * (length / top) : -length;
  const double weight = 1 / (length * (length + top));
  a(k, k) -= diagonal;
  for (Index column = k + 1; column <= a.last(k, 2); ++column) {
    Complex along = 0;
    for (Index row = k; row <= bottom; ++row) along += times(std::conj(a(row, k)), a(row, column));
    along *= weight;
    for (Index row = k; row <= bottom; ++row) a(row, column) -= times(along, a(row, k));
  }
  a(k, k) = diagonal;
}

}  // namespace

// The transposed inverse is the gradient of log det, so it follows by the chain rule from the last
// step of the elimination back to the first.
double invert_in_band(BandMatrix& a, BandMatrix& transposed_inverse) {
  std::vector<Index> pivots(a.size());
  Complex direction = 1;
  double largest = 0;
  for (Index k = 0; k < a.size(); ++k) {
    Index& pivot = pivots[k] = k;
    for (Index row = k + 1; row <= a.last(k, 1); ++row) {
      if (std::norm(a(row, k)) > std::norm(a(pivot, k))) pivot = row;
    }
    exchange_rows(a, k, pivot);
    if (a(k, k) == 0.0) a(k, k) = std::max(1e-3 * kEpsilon * largest, 1e-100);
    const double size = modulus(a(k, k));
    largest = std::max(largest, size);
    direction = times(direction, a(k, k) * ((pivot == k ? 1 : -1) / size));
    eliminate(a, k);
  }

  BandMatrix& gradient = transposed_inverse;
  gradient.reset(a.size(), a.width());
  for (Index k = a.size() - 1; k >= 0; --k) {
    const Index last = a.last(k, 2);
    gradient(k, k) = a(k, k);
    for (Index row = k + 1; row <= a.last(k, 1); ++row) {
      Complex by_multiplier = 0;
      for (Index column = k + 1; column <= last; ++column) {
        gradient(k, column) -= times(a(row, k), gradient(row, column));
        by_multiplier -= times(a(k, column), gradient(row, column));
      }
      gradient(row, k) = times(by_multiplier, a(k, k));
      gradient(k, k) -= times(gradient(row, k), a(row, k));
    }
    exchange_rows(gradient, k, pivots[k]);
  }
  return std::arg(direction);
}

// With a = Q R the product is R^-1 R^-H, whose band follows from R alone by Takahashi's recurrence.
void gram_of_inverse(BandMatrix& a, BandMatrix& gram) {
  for (Index k = 0; k < a.size(); ++k) reflect(a, k);
  gram.reset(a.size(), a.width());
  for (Index i = a.size() - 1; i >= 0; --i) {
    const Index last = a.last(i, 2);
    const Complex reciprocal = divide(1, a(i, i));
    for (Index j = last; j >= i; --j) {
      Complex sum = j == i ? std::conj(reciprocal) : 0;
      for (Index k = i + 1; k <= last; ++k) sum -= times(a(i, k), gram(k, j));
      gram(i, j) = times(sum, reciprocal);
      gram(j, i) = j == i ? gram(i, i).real() : std::conj(gram(i, j));
    }
  }
}

double angle_of_pivots(BandMatrix& a) {
  double angle = 0;
  for (Index k = 0; k < a.size(); ++k) {
    angle += std::arg(a(k, k));
    eliminate(a, k);
  }
  return angle;
}

}  // namespace rightmost::detail
