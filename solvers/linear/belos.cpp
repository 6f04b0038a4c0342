#include "solvers/linear/belos.hpp"

#include <BelosFixedPointSolMgr.hpp>
#include <BelosLinearProblem.hpp>
#include <BelosPseudoBlockGmresSolMgr.hpp>
#include <BelosTpetraAdapter.hpp>
#include <limits>

#include "models/tpetra/trilinos.hpp"
#include "solvers/linear/parameter_list.hpp"

namespace rightmost::detail {
namespace {

using BelosProblem = Belos::LinearProblem<double, TpetraVectors, TpetraOperator>;
using Refinement = Belos::FixedPointSolMgr<double, TpetraVectors, TpetraOperator>;
using Gmres = Belos::PseudoBlockGmresSolMgr<double, TpetraVectors, TpetraOperator>;

/// GMRES holds a Krylov basis for each right-hand side, so they go a few at a time.
constexpr Index kGmresColumns = 4;

/// Belos 16 answers a NaN with x = 0, and so does GMRES in 13.2. That would pass for a solution,
/// so the NaN is put back.
void keep_breakdown_visible(const LinearSystem& system, const MultiVector& b,
                            const MultiVector& x) {
  if (!x.norms().isZero(0)) return;
  if (system.matrix->apply(system.preconditioner->apply(b)).norms().allFinite()) return;
  tpetra(x).putScalar(std::numeric_limits<double>::quiet_NaN());
}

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
  bool converged = false;
  try {
    converged = manager->solve() == Belos::Converged;
  } catch (const Belos::BelosError&) {
    // Belos 13.2 throws where 16 returns.
  }
  if (!converged) keep_breakdown_visible(system, b, x);
  solution.converged &= converged;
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
