#pragma once

#include <memory>
#include <vector>

#include "models/dense.hpp"

namespace rightmost::detail {

/// A square complex matrix as a list of entries. Entries at one place add up.
struct ComplexSparseMatrix {
  struct Entry {
    int row;
    int column;
    Complex value;
  };
  int size = 0;
  std::vector<Entry> entries;
};

/// Eigen's supernodal LU in complex arithmetic, on the host. Rows are scaled, the order is that of
/// approximate minimum degree on A + A^T, and the diagonal is preferred as pivot.
class ComplexLu {
 public:
  /// Throws SingularMatrix.
  explicit ComplexLu(ComplexSparseMatrix matrix);

  [[nodiscard]] ComplexVector solve(const ComplexVector& b) const;
  [[nodiscard]] ComplexVector solve_transposed(const ComplexVector& b) const;

 private:
  struct Factors;
  std::shared_ptr<Factors> factors_;
};

}  // namespace rightmost::detail
