#include "muelu_cycle.hpp"

#include <MueLu_CreateTpetraPreconditioner.hpp>

void rightmost_muelu_cycle(const Teuchos::RCP<Tpetra::Operator<double>>& matrix,
                           Teuchos::ParameterList& settings,
                           Teuchos::RCP<const Tpetra::Operator<double>>& cycle) {
  cycle = MueLu::CreateTpetraPreconditioner(matrix, settings);
}
