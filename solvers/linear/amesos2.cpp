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
  if (layout.communicator().max(matrix.entries.empty() ? 0 : 1) == 0)
    throw SingularMatrix("the matrix is zero");
  return std::make_shared<DirectInverse>(matrix, layout, settings);
}

}  // namespace rightmost::detail
