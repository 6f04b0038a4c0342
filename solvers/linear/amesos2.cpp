#include <Amesos2_KLU2.hpp>

#include "models/tpetra/trilinos.hpp"
#include "solvers/cancellation.hpp"
#include "solvers/detached_step.hpp"
#include "solvers/linear/breakdown.hpp"
#include "solvers/linear/parameter_list.hpp"
#include "solvers/linear/preconditioners.hpp"
#include "solvers/trilinos_lock.hpp"

namespace rightmost::detail {
namespace {

using Klu = Amesos2::Solver<TpetraMatrix, TpetraVectors>;

/// A factorization can take minutes. Without timers, it touches no global state of Trilinos.
#ifdef HAVE_AMESOS2_TIMERS
constexpr Index kLeastDetachedRows = std::numeric_limits<Index>::max();
#else
/// Even a full factor of fewer rows takes well under a second.
constexpr Index kLeastDetachedRows = 1000;
#endif

constexpr const char* kZeroPivot = "the LU factorization met a zero pivot";

void factor_numerically(Klu& solver) {
  breaking_down_as(kZeroPivot, [&] { solver.numericFactorization(); });
}

class DirectInverse final : public Operator {
 public:
  DirectInverse(const SparseMatrix& matrix, const Layout& layout, const PassedSettings& settings)
      // With maps of its own and this deleter, the solver may outlive a cancelled run.
      : solver_(new Amesos2::KLU2<TpetraMatrix, TpetraVectors>(
                    to_tpetra(matrix, Layout({}, layout.rows())), Teuchos::null, Teuchos::null),
                [](Klu* solver) { destroy_under_trilinos_lock(std::shared_ptr<Klu>(solver)); }) {
    const auto list = Teuchos::rcp(new Teuchos::ParameterList("Amesos2"));
    apply_settings(settings, *list);
    blaming_settings(settings, "Amesos2", [&] { solver_->setParameters(list); });
    breaking_down_as(kZeroPivot, [&] { solver_->symbolicFactorization(); });
    if (layout.rows() < kLeastDetachedRows) {
      factor_numerically(*solver_);
    } else {
      run_detached([solver = solver_] { factor_numerically(*solver); });
    }
  }

  [[nodiscard]] MultiVector apply(const MultiVector& b) const override {
    MultiVector x(b.layout(), b.columns());
    if (b.columns() > 0) solver_->solve(&tpetra(x), &tpetra(b));
    return x;
  }

 private:
  std::shared_ptr<Klu> solver_;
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
  OperatorPtr inverse;
  run_on_rows(layout.communicator(), {},
              [&] { inverse = make_direct_inverse(whole, alone, settings); });
  return make_operator([alone, inverse](const MultiVector& b) {
    return MultiVector::from_host(
        b.layout(), inverse->apply(MultiVector::from_host(alone, b.to_host())).to_host());
  });
}

}  // namespace rightmost::detail
