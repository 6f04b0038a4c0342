#pragma once

#include <Teuchos_ParameterList.hpp>
#include <Tpetra_Operator.hpp>

/// Makes one multigrid cycle for `matrix`. It is a module of its own, loaded on first use, because
/// loading MueLu takes longer than most studies, and MueLu 13.2 is not valid C++20.
extern "C" void rightmost_muelu_cycle(const Teuchos::RCP<Tpetra::Operator<double>>& matrix,
                                      Teuchos::ParameterList& settings,
                                      Teuchos::RCP<const Tpetra::Operator<double>>& cycle);
