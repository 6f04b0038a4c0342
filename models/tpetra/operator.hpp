#pragma once

#include <functional>
#include <memory>

#include "models/sparse_matrix.hpp"
#include "models/tpetra/multi_vector.hpp"

namespace rightmost::detail {

/// A real linear map on long vectors.
class Operator {
 public:
  virtual ~Operator() = default;
  [[nodiscard]] virtual MultiVector apply(const MultiVector& x) const = 0;
};

using OperatorPtr = std::shared_ptr<const Operator>;

/// This rank's rows of the matrix as a Tpetra::CrsMatrix.
OperatorPtr make_sparse_operator(const SparseMatrix& matrix, const Layout& layout);
/// The transpose of an operator that make_sparse_operator made, sharing its storage.
OperatorPtr transpose_of(const OperatorPtr& sparse);

OperatorPtr make_operator(std::function<MultiVector(const MultiVector&)> apply);

/// I (x) block: multiplies the block.cols() rows of each state by `block`.
OperatorPtr make_blockwise_operator(const Matrix& block);

}  // namespace rightmost::detail
