// A host with its own MPI and Tpetra: u_t = u_xx - k u(t - 1) on (0, pi), on any number of ranks.

#include <Tpetra_Core.hpp>
#include <cmath>
#include <iostream>
#include <rightmost/tpetra.hpp>

namespace {

using Crs = Tpetra::CrsMatrix<double>;

/// `side` beside the diagonal and `middle` on it.
rightmost::Matrix tridiagonal(const Teuchos::RCP<const Tpetra::Map<>>& rows, double side,
                              double middle) {
  Crs matrix(rows, 3);
  for (auto row = rows->getMinGlobalIndex(); row <= rows->getMaxGlobalIndex(); ++row) {
    for (auto column = std::max(row - 1, rows->getMinAllGlobalIndex());
         column <= std::min(row + 1, rows->getMaxAllGlobalIndex()); ++column) {
      matrix.insertGlobalValues(row, Teuchos::tuple(column),
                                Teuchos::tuple(row == column ? middle : side));
    }
  }
  matrix.fillComplete();
  return rightmost::from_tpetra(matrix);
}

}  // namespace

int main(int argc, char** argv) try {
  const Tpetra::ScopeGuard tpetra(&argc, &argv);
  const auto comm = Tpetra::getDefaultComm();
  constexpr int kNodes = 500;
  const auto rows = Teuchos::rcp(new Tpetra::Map<>(kNodes, 0, comm));
  const double weight = std::pow((kNodes + 1) / std::acos(-1.0), 2);

  rightmost::Study study;
  study.design("k", 0.05, 0, 2).set("solver.distribute_rows", "true");
  study.add_term(tridiagonal(rows, weight, -2 * weight))
      .add_term(tridiagonal(rows, 0, -1), "k", "1");
  rightmost::RunOptions options;
  options.threads = 1;
  options.communicator = rightmost::communicator_of(*comm);

  const rightmost::Evaluation found = rightmost::Evaluator(study, options).evaluate({0.0});
  if (comm->getRank() == 0)
    std::cout << "objective " << found.objective << "\nslope " << found.gradient[0] << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
