#include "solvers/linear/muelu_cycle.hpp"

#include <MueLu_CreateTpetraPreconditioner.hpp>

namespace rightmost::detail {

Teuchos::RCP<const Tpetra::Operator<double>> muelu_cycle(
    const Teuchos::RCP<Tpetra::Operator<double>>& matrix, Teuchos::ParameterList& settings) {
  return MueLu::CreateTpetraPreconditioner(matrix, settings);
}

}  // namespace rightmost::detail
