#pragma once

#include <memory>

#include "models/tpetra/operator.hpp"

namespace rightmost::detail {

class FrontTree;

/// Factors the shifted matrices of one model, which mostly have one pattern.
class ExactInverses {
 public:
  /// With two rows for each state, the matrix is the real equivalent of a complex one. It is
  /// multifrontal on one rank, unless that is unstable or the matrix is a cascade. Throws
  /// SingularMatrix.
  OperatorPtr of(const SparseMatrix& matrix, const Layout& layout);

 private:
  template <class Scalar, class Entries>
  OperatorPtr by_fronts(const Entries& matrix);

  std::shared_ptr<const FrontTree> last_tree_;
};

}  // namespace rightmost::detail
