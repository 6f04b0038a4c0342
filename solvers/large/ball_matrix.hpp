#pragma once

#include <vector>

#include "models/dense.hpp"
#include "models/interval.hpp"

namespace rightmost::detail {

inline constexpr auto kLongEpsilon =
    static_cast<double>(std::numeric_limits<long double>::epsilon());

/// A square sparse matrix whose entries are enclosed. Entries at one place add up.
struct BallMatrix {
  struct Entry {
    int row;
    int column;
    Ball value;
  };

  int size = 0;
  std::vector<Entry> entries;

  void add(Ball scale, const BallMatrix& other);
  /// Sorts by row, then column, and merges the entries at one place.
  void compress();
  /// Multiplies each row and each column by its factor.
  void scale(const Vector& rows, const Vector& columns);
  [[nodiscard]] BallMatrix transposed() const;
  /// The mean of it and its transpose, compressed.
  [[nodiscard]] BallMatrix symmetric_part() const;
  [[nodiscard]] BallMatrix skew_part() const;
  /// No member has a larger 2-norm.
  [[nodiscard]] double norm_bound() const;
  /// No member is further from the midpoints in the 2-norm.
  [[nodiscard]] double radius_bound() const;
  [[nodiscard]] Index longest_row() const;

  /// These take the midpoints.
  [[nodiscard]] Matrix dense() const;
  [[nodiscard]] Matrix times(const Matrix& x) const;
};

/// As narrow as the rounding of the product allows, so exact for a power of 2.
Ball ball_product(Ball a, Ball b);

/// A dense matrix, and how far the true one is from it at most.
struct Enclosure {
  Enclosure(Index rows, Index columns)
      : mid(Matrix::Zero(rows, columns)), radius(Matrix::Zero(rows, columns)) {}
  [[nodiscard]] Matrix bound() const { return mid.cwiseAbs() + radius; }

  Matrix mid;
  Matrix radius;
};

/// A sum of matrices times vectors in extended precision, with a running bound on its error. A
/// residual then has the size of what it measures, and not that of its own rounding.
class LongSum {
 public:
  explicit LongSum(Index size) : sums_(size), radii_(size) {}

  void add(const BallMatrix& matrix, const Eigen::Ref<const Vector>& x, double factor = 1);
  void add(const Eigen::Ref<const Vector>& x);
  /// Stores the sum, and starts again from zero.
  void move_to(Enclosure& target, Index column);

 private:
  std::vector<long double> sums_;
  std::vector<double> radii_;
};

Enclosure enclosed_product(const BallMatrix& matrix, const Matrix& x);

/// Independent standard normal entries, the same for the same seed.
Matrix gaussian_matrix(Index rows, Index columns, unsigned seed);

}  // namespace rightmost::detail
