#include <Amesos2_KLU2.hpp>

#include "models/tpetra/trilinos.hpp"
#include "solvers/linear/parameter_list.hpp"
#include "solvers/linear/preconditioners.hpp"

namespace rightmost::detail {
namespace {

class DirectInverse final : public Operator {
 public:
  DirectInverse(const SparseMatrix& matrix, const Layout& layout, const PassedSettings& settings)
      : solver_(Teuchos::rcp(new Amesos2::KLU2<TpetraMatrix, TpetraVectors>(
            to_tpetra(matrix, layout), Teuchos::null, Teuchos::null))) {
    const auto list = Teuchos::rcp(new Teuchos::ParameterList("Amesos2"));
    apply_settings(settings, *list);
    blaming_settings(settings, "Amesos2", [&] { solver_->setParameters(list); });
    try {
      solver_->symbolicFactorization().numericFactorization();
    } catch (const std::runtime_error&) {
      throw SingularMatrix("the LU factorization met a zero pivot");
    }
  }

  [[nodiscard]] MultiVector apply(const MultiVector& b) const override {
    MultiVector x(b.layout(), b.columns());
    if (b.columns() > 0) solver_->solve(&tpetra(x), &tpetra(b));
    return x;
  }

 private:
  Teuchos::RCP<Amesos2::Solver<TpetraMatrix, TpetraVectors>> solver_;
};

}  // namespace

OperatorPtr make_direct_inverse(const SparseMatrix& matrix, const Layout& layout,
                                const PassedSettings& settings) {
  if (layout.communicator().size() == 1) {
    if (matrix.entries.empty()) throw SingularMatrix("the matrix is zero");
    return std::make_shared<DirectInverse>(matrix, layout, settings);
  }
  // KLU2 works on one rank in any case, so every rank factors the whole matrix.
  SparseMatrix whole = matrix;
  std::erase_if(whole.entries,
                [own = layout.own_rows()](const auto& entry) { return !own.contains(entry.row); });
  whole.entries = layout.communicator().all_gather(std::move(whole.entries));
  const Layout alone({}, layout.rows());
  return make_operator(
      [alone, inverse = make_direct_inverse(whole, alone, settings)](const MultiVector& b) {
        return MultiVector::from_host(
            b.layout(), inverse->apply(MultiVector::from_host(alone, b.to_host())).to_host());
      });
}

}  // namespace rightmost::detail
