#pragma once

#include <optional>
#include <span>
#include <vector>

#include "solvers/large/large_model.hpp"

namespace rightmost::detail {

/// Where the LU factors of a sum of sparse matrices have entries, if no rows are exchanged. The
/// order is that of approximate minimum degree.
struct FactorPattern {
  /// Nothing if a factorization would take more than that many products.
  static std::optional<FactorPattern> analyse(std::span<const BallTerm> terms,
                                              double most_products);

  [[nodiscard]] Index size() const { return std::ssize(place); }
  /// The entries of L below the diagonal.
  [[nodiscard]] Index fill() const { return std::ssize(rows); }
  /// Where an entry in the new order is stored: L by columns, U by rows, then the diagonal.
  [[nodiscard]] Index slot(int row, int column) const;

  /// The new number of each state.
  std::vector<int> place;
  /// L by columns, and for each row its columns, ascending.
  std::vector<Index> column_starts, row_starts;
  std::vector<int> rows, columns;
  double products = 0;
  Index longest_line = 0;
};

/// LU without exchanges of a matrix that depends on s, with the derivatives of its factors. Library
/// routines pivot, which loses the argument of the determinant and analyses the pattern each time.
class StaticLu {
 public:
  /// A value and its derivative.
  struct Dual {
    Complex value, slope;
  };
  /// One row of several right-hand sides.
  static constexpr int kColumns = 24;
  struct Row {
    Eigen::Array<double, kColumns, 1> real, imag;
    void subtract(Complex factor, const Row& other) {
      real -= factor.real() * other.real - factor.imag() * other.imag;
      imag -= factor.real() * other.imag + factor.imag() * other.real;
    }
    [[nodiscard]] double squared_norm() const { return (real.square() + imag.square()).sum(); }
  };

  explicit StaticLu(const FactorPattern& pattern) : pattern_(&pattern) {}

  /// All zero, for the caller to fill by FactorPattern::slot().
  std::span<Dual> cleared_entries();
  void factor();

  /// The sum of the arguments of the pivots.
  [[nodiscard]] double pivot_angle() const;
  /// The derivative of the logarithm of the determinant.
  [[nodiscard]] Complex log_slope() const;
  /// Bounds the 2-norm of the backward error of the factors or of a solve, plus `step` times that
  /// of the derivatives.
  [[nodiscard]] double backward_error(double step) const;

  void solve(std::span<Row> b) const;
  void solve(ComplexVector& b, bool transposed) const;

 private:
  [[nodiscard]] std::span<const Dual> pivots() const {
    return std::span(entries_).subspan(2 * pattern_->fill());
  }

  const FactorPattern* pattern_;
  std::vector<Dual> entries_;
  std::vector<Dual> in_row_, in_column_;
  std::vector<Complex> inverse_pivots_;
  std::vector<Index> ends_;
};

}  // namespace rightmost::detail
