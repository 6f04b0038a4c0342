#pragma once

#include <Teuchos_ParameterList.hpp>
#include <Tpetra_Operator.hpp>

namespace rightmost::detail {

/// One multigrid cycle for `matrix`. MueLu 13.2 is not valid C++20, so it has a C++17 file to
/// itself that knows nothing of this project.
Teuchos::RCP<const Tpetra::Operator<double>> muelu_cycle(
    const Teuchos::RCP<Tpetra::Operator<double>>& matrix, Teuchos::ParameterList& settings);

}  // namespace rightmost::detail
