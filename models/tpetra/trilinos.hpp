#pragma once

// The Tpetra types behind the handles.
// It is slow to compile: include it only where a Trilinos package is called.

#include <Tpetra_CrsMatrix.hpp>
#include <Tpetra_MultiVector.hpp>
#include <Tpetra_Operator.hpp>
#include <utility>

#include "models/tpetra/operator.hpp"

namespace rightmost::detail {

using TpetraMap = Tpetra::Map<>;
using TpetraVectors = Tpetra::MultiVector<double>;
using TpetraMatrix = Tpetra::CrsMatrix<double>;
using TpetraOperator = Tpetra::Operator<double>;
using ExecutionSpace = TpetraVectors::execution_space;
using DeviceMatrix = Kokkos::View<double**, Kokkos::LayoutLeft, TpetraVectors::device_type>;

struct MultiVector::Storage {
  TpetraVectors vectors;
};

DeviceMatrix to_device(const Matrix& values);

Teuchos::RCP<const TpetraMap> row_map(const Layout& layout);

/// This rank's rows of the matrix.
Teuchos::RCP<TpetraMatrix> to_tpetra(const SparseMatrix& matrix, const Layout& layout);

inline TpetraVectors& tpetra(const MultiVector& x) { return x.storage().vectors; }

/// A handle on the same data, or on a copy if the columns are not evenly spaced in memory.
MultiVector share(const Layout& layout, const TpetraVectors& vectors);

inline auto read_view(const TpetraVectors& x) {
  return x.getLocalViewDevice(Tpetra::Access::ReadOnly);
}
inline auto write_view(TpetraVectors& x) { return x.getLocalViewDevice(Tpetra::Access::ReadWrite); }

/// Presents a square Operator to Belos and Anasazi.
class OperatorAdapter final : public TpetraOperator {
 public:
  OperatorAdapter(OperatorPtr op, const Layout& layout)
      : op_(std::move(op)), layout_(layout), map_(row_map(layout)) {}

  [[nodiscard]] Teuchos::RCP<const TpetraMap> getDomainMap() const override { return map_; }
  [[nodiscard]] Teuchos::RCP<const TpetraMap> getRangeMap() const override { return map_; }
  void apply(const TpetraVectors& x, TpetraVectors& y, Teuchos::ETransp /*mode*/, double alpha,
             double beta) const override {
    y.update(alpha, tpetra(op_->apply(share(layout_, x))), beta);
  }

 private:
  OperatorPtr op_;
  Layout layout_;
  Teuchos::RCP<const TpetraMap> map_;
};

/// Presents a square Tpetra operator, such as a matrix or a preconditioner, as an Operator.
OperatorPtr wrap(Teuchos::RCP<const TpetraOperator> op);

}  // namespace rightmost::detail
