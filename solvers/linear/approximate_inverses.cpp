#include "models/tpetra/trilinos.hpp"
// Ifpack2 13.2 needs Kokkos to be included first.
#include <Ifpack2_AdditiveSchwarz.hpp>
#include <Ifpack2_RILUK.hpp>

#include "solvers/linear/breakdown.hpp"
#include "solvers/linear/module.hpp"
#include "solvers/linear/multigrid/muelu_cycle.hpp"
#include "solvers/linear/parameter_list.hpp"
#include "solvers/linear/preconditioners.hpp"

namespace rightmost::detail {

OperatorPtr make_incomplete_inverse(const SparseMatrix& matrix, const Layout& layout,
                                    const PassedSettings& settings) {
  using RowMatrix = Tpetra::RowMatrix<double>;
  const Teuchos::RCP<const RowMatrix> stored = to_tpetra(matrix, layout);
  const auto factors = Teuchos::rcp(new Ifpack2::RILUK<RowMatrix>(stored));
  Teuchos::ParameterList list;
  list.set("fact: iluk level-of-fill", 3);
  apply_settings(settings, list);
  blaming_settings(settings, "Ifpack2", [&] { factors->setParameters(list); });

  Teuchos::RCP<Ifpack2::Preconditioner<double>> inverse = factors;
  if (layout.communicator().size() > 1) {
    const auto schwarz = Teuchos::rcp(new Ifpack2::AdditiveSchwarz<RowMatrix>(stored, 1));
    schwarz->setInnerPreconditioner(factors);
    inverse = schwarz;
  }
  breaking_down_as("the incomplete factorization broke down", [&] {
    inverse->initialize();
    inverse->compute();
  });
  return wrap(inverse);
}

OperatorPtr make_multigrid_inverse(const SparseMatrix& matrix, const Layout& layout,
                                   const PassedSettings& settings) {
  static const auto make_cycle = reinterpret_cast<decltype(&rightmost_muelu_cycle)>(
      load_from_module("librightmost_multigrid.so", "rightmost_muelu_cycle"));
  Teuchos::ParameterList list;
  list.set("verbosity", "none");
  list.set("number of equations", static_cast<int>(layout.rows_per_state()));
  if (layout.communicator().size() == 1) {
    list.set("coarse: type", "KLU2");
  } else {
    // Amesos2 13.2 gives no solution across ranks, so the levels go on until sweeps will do.
    list.set("coarse: type", "RELAXATION");
    list.set("coarse: max size", 4 * layout.communicator().size());
    list.sublist("coarse: params")
        .set("relaxation: type", "Symmetric Gauss-Seidel")
        .set("relaxation: sweeps", 8);
  }
  apply_settings(settings, list);
  return breaking_down_as("the multigrid setup broke down", [&] {
    return wrap(blaming_settings(settings, "MueLu", [&] {
      Teuchos::RCP<const TpetraOperator> cycle;
      make_cycle(to_tpetra(matrix, layout), list, cycle);
      return cycle;
    }));
  });
}

}  // namespace rightmost::detail
