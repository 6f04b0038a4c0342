#include "solvers/linear/belos.hpp"

#include <BelosFixedPointSolMgr.hpp>
#include <BelosLinearProblem.hpp>
#include <BelosPseudoBlockGmresSolMgr.hpp>
#include <BelosTpetraAdapter.hpp>

#include "models/tpetra/trilinos.hpp"
#include "solvers/linear/parameter_list.hpp"

namespace rightmost::detail {
namespace {

using BelosProblem = Belos::LinearProblem<double, TpetraVectors, TpetraOperator>;
using Refinement = Belos::FixedPointSolMgr<double, TpetraVectors, TpetraOperator>;
using Gmres = Belos::PseudoBlockGmresSolMgr<double, TpetraVectors, TpetraOperator>;

/// GMRES holds a Krylov basis for each right-hand side, so they go a few at a time.
constexpr Index kGmresColumns = 4;

template <class Manager>
void run(const LinearSystem& system, const MultiVector& b, const MultiVector& x,
         const Teuchos::ParameterList& list, const PassedSettings& settings,
         LinearSolution& solution) {
  const auto problem = Teuchos::rcp(
      new BelosProblem(Teuchos::rcp(new OperatorAdapter(system.matrix, b.layout())),
                       Teuchos::rcpFromRef(tpetra(x)), Teuchos::rcpFromRef(tpetra(b))));
  problem->setRightPrec(Teuchos::rcp(new OperatorAdapter(system.preconditioner, b.layout())));
  problem->setProblem();
  const auto manager = blaming_settings(settings, "Belos", [&] {
    return Teuchos::rcp(new Manager(problem, Teuchos::rcp(new Teuchos::ParameterList(list))));
  });
  try {
    solution.converged &= manager->solve() == Belos::Converged;
  } catch (const Belos::BelosError&) {
    solution.converged = false;
  }
  solution.iterations += manager->getNumIters() * b.columns();
}

}  // namespace

LinearSolution solve_with_belos(const LinearSystem& system, const MultiVector& b, double tolerance,
                                const PassedSettings& settings) {
  LinearSolution solution{MultiVector(b.layout(), b.columns())};
  if (b.columns() == 0) return solution;
  Teuchos::ParameterList list;
  list.set("Convergence Tolerance", tolerance);
  list.set("Output Stream",
           Teuchos::RCP<std::ostream>(Teuchos::rcp(new Teuchos::oblackholestream())));

  if (system.exact && settings.values.empty()) {
    list.set("Maximum Iterations", 3);
    list.set("Block Size", static_cast<int>(b.columns()));
    try {
      run<Refinement>(system, b, solution.x, list, settings, solution);
      return solution;
    } catch (const std::invalid_argument&) {
      // Belos 13.2 cannot go on once only some columns have converged; GMRES takes over from there.
    }
  }

  list.set("Maximum Iterations", 600);
  list.set("Num Blocks", static_cast<int>(std::min<Index>(b.layout().rows(), 60)));
  apply_settings(settings, list);
  for (Index first = 0; first < b.columns(); first += kGmresColumns) {
    const Index count = std::min(kGmresColumns, b.columns() - first);
    run<Gmres>(system, b.view(first, count), solution.x.view(first, count), list, settings,
               solution);
  }
  return solution;
}

}  // namespace rightmost::detail
