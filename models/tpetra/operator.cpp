#include "models/tpetra/operator.hpp"

#include <KokkosBlas3_gemm.hpp>
#include <numeric>

#include "models/tpetra/trilinos.hpp"
#include "models/tpetra/versions.hpp"

namespace rightmost::detail {
namespace {

using Global = TpetraMap::global_ordinal_type;
template <class Value>
using Reshaped =
    Kokkos::View<Value**, Kokkos::LayoutLeft, TpetraVectors::device_type, Kokkos::MemoryUnmanaged>;

class WrappedOperator final : public Operator {
 public:
  WrappedOperator(Teuchos::RCP<const TpetraOperator> op, Teuchos::ETransp mode)
      : op_(std::move(op)), mode_(mode) {}

  [[nodiscard]] MultiVector apply(const MultiVector& x) const override {
    MultiVector y(x.layout(), x.columns());
    if (x.columns() > 0) op_->apply(tpetra(x), tpetra(y), mode_);
    return y;
  }
  [[nodiscard]] OperatorPtr transposed() const {
    return std::make_shared<WrappedOperator>(op_, Teuchos::TRANS);
  }

 private:
  Teuchos::RCP<const TpetraOperator> op_;
  Teuchos::ETransp mode_;
};

class FunctionOperator final : public Operator {
 public:
  explicit FunctionOperator(std::function<MultiVector(const MultiVector&)> function)
      : function_(std::move(function)) {}

  [[nodiscard]] MultiVector apply(const MultiVector& x) const override { return function_(x); }

 private:
  std::function<MultiVector(const MultiVector&)> function_;
};

MultiVector multiply_blockwise(const DeviceMatrix& block, const MultiVector& x) {
  const auto block_rows = static_cast<Index>(block.extent(0));
  const auto block_columns = static_cast<Index>(block.extent(1));
  const Index states = x.layout().own_rows().size() / block_columns;
  MultiVector y(x.layout().with_rows_per_state(block_rows), x.columns());
  if (x.columns() == 0 || states == 0) return y;
  const auto from = read_view(tpetra(x));
  const auto to = write_view(tpetra(y));
  // Without padding between the columns, the states of all of them form one matrix.
  const Index together = from.span_is_contiguous() && to.span_is_contiguous() ? x.columns() : 1;
  for (Index column = 0; column < x.columns(); column += together) {
    const Reshaped<const double> input(from.data() + column * from.stride(1), block_columns,
                                       states * together);
    const Reshaped<double> output(to.data() + column * to.stride(1), block_rows, states * together);
    KokkosBlas::gemm("N", "N", 1.0, block, input, 0.0, output);
  }
  return y;
}

/// The own rows, then the other ranks' columns that they refer to, ascending.
std::vector<Global> needed_columns(const SparseMatrix& matrix, RowRange own) {
  std::vector<Global> columns(own.size());
  std::iota(columns.begin(), columns.end(), own.first);
  for (const auto& entry : matrix.entries) {
    if (own.contains(entry.row) && !own.contains(entry.column)) columns.push_back(entry.column);
  }
  std::sort(columns.begin() + own.size(), columns.end());
  columns.erase(std::unique(columns.begin() + own.size(), columns.end()), columns.end());
  return columns;
}

}  // namespace

Teuchos::RCP<TpetraMatrix> to_tpetra(const SparseMatrix& matrix, const Layout& layout) {
  const RowRange own = layout.own_rows();
  const std::vector<Global> needed = needed_columns(matrix, own);
  SparseMatrix local{static_cast<int>(own.size()), {}};
  for (const auto& [row, column, value] : matrix.entries) {
    if (!own.contains(row)) continue;
    const Index local_column =
        own.contains(column)
            ? column - own.first
            : std::lower_bound(needed.begin() + own.size(), needed.end(), column) - needed.begin();
    local.entries.push_back(
        {static_cast<int>(row - own.first), static_cast<int>(local_column), value});
  }
  local.compress();

  Teuchos::ArrayRCP<std::size_t> row_start(local.size + 1, 0);
  Teuchos::ArrayRCP<int> columns(std::ssize(local.entries));
  Teuchos::ArrayRCP<double> values(std::ssize(local.entries));
  Index position = 0;
  for (const auto& entry : local.entries) {
    ++row_start[entry.row + 1];
    columns[position] = entry.column;
    values[position++] = entry.value;
  }
  for (int row = 0; row < local.size; ++row) row_start[row + 1] += row_start[row];

  const auto rows = row_map(layout);
  auto column_map = rows;
  if (layout.communicator().size() > 1) {
    column_map = Teuchos::rcp(
        new TpetraMap(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(), needed.data(),
                      static_cast<int>(needed.size()), 0, rows->getComm()));
  }
  auto result = Teuchos::rcp(new TpetraMatrix(rows, column_map, row_start, columns, values));
  result->expertStaticFillComplete(rows, rows);
  return result;
}

OperatorPtr wrap(Teuchos::RCP<const TpetraOperator> op) {
  return std::make_shared<WrappedOperator>(std::move(op), Teuchos::NO_TRANS);
}

OperatorPtr make_sparse_operator(const SparseMatrix& matrix, const Layout& layout) {
  return wrap(to_tpetra(matrix, layout));
}

OperatorPtr transpose_of(const OperatorPtr& sparse) {
  return dynamic_cast<const WrappedOperator&>(*sparse).transposed();
}

OperatorPtr make_operator(std::function<MultiVector(const MultiVector&)> apply) {
  return std::make_shared<FunctionOperator>(std::move(apply));
}

OperatorPtr make_blockwise_operator(const Matrix& block) {
  start_kokkos();
  return make_operator(
      [stored = to_device(block)](const MultiVector& x) { return multiply_blockwise(stored, x); });
}

}  // namespace rightmost::detail
