#include "solvers/pointwise/krylov_schur.hpp"

#include <AnasaziBasicEigenproblem.hpp>
#include <AnasaziBlockKrylovSchurSolMgr.hpp>
#include <AnasaziTpetraAdapter.hpp>
#include <numeric>

#include "models/tpetra/trilinos.hpp"
#include "solvers/linear/polling_operator.hpp"

namespace rightmost::detail {
namespace {

using Eigenproblem = Anasazi::BasicEigenproblem<double, TpetraVectors, TpetraOperator>;
using Manager = Anasazi::BlockKrylovSchurSolMgr<double, TpetraVectors, TpetraOperator>;
using Solver = Anasazi::BlockKrylovSchur<double, TpetraVectors, TpetraOperator>;
using Permutation = Teuchos::RCP<std::vector<int>>;

class MeritSort final : public Anasazi::SortManager<double> {
 public:
  explicit MeritSort(std::function<double(Complex)> merit) : merit_(std::move(merit)) {}

  void sort(std::vector<double>& real, Permutation permutation, int count) const override {
    std::vector<double> imaginary(real.size(), 0.0);
    sort(real, imaginary, permutation, count);
  }

  void sort(std::vector<double>& real, std::vector<double>& imaginary, Permutation permutation,
            int count) const override {
    std::vector<int> order(count < 0 ? real.size() : count);
    std::iota(order.begin(), order.end(), 0);
    std::vector<double> merits;
    for (const int i : order) {
      const double merit = merit_({real[i], std::abs(imaginary[i])});
      merits.push_back(std::isnan(merit) ? -kInfinity : merit);
    }
    // A stable sort keeps conjugates together, as Anasazi requires.
    std::stable_sort(order.begin(), order.end(),
                     [&](int a, int b) { return merits[a] > merits[b]; });
    const std::vector<double> old_real = real;
    const std::vector<double> old_imaginary = imaginary;
    for (std::size_t i = 0; i < order.size(); ++i) {
      real[i] = old_real[order[i]];
      imaginary[i] = old_imaginary[order[i]];
      if (!permutation.is_null()) (*permutation)[i] = order[i];
    }
  }

 private:
  std::function<double(Complex)> merit_;
};

/// A status test that never stops the solver. It copies out the unconverged Ritz values, of which
/// the solver manager keeps no residuals.
class RitzRecorder final : public Anasazi::StatusTest<double, TpetraVectors, TpetraOperator> {
 public:
  explicit RitzRecorder(std::vector<KrylovSchurResult::RitzValue>& record) : record_(&record) {}

  Anasazi::TestStatus checkStatus(
      Anasazi::Eigensolver<double, TpetraVectors, TpetraOperator>* eigensolver) override {
    auto& solver = dynamic_cast<Solver&>(*eigensolver);
    if (!solver.isRitzValsCurrent()) return Anasazi::Failed;
    const auto values = solver.getRitzValues();
    const auto residuals = solver.getRitzRes2Norms();
    record_->clear();
    for (std::size_t i = 0; i < std::min(values.size(), residuals.size()); ++i) {
      const Complex value(values[i].realpart, values[i].imagpart);
      record_->push_back({value, residuals[i] / std::abs(value)});
    }
    return Anasazi::Failed;
  }
  [[nodiscard]] Anasazi::TestStatus getStatus() const override { return Anasazi::Failed; }
  [[nodiscard]] std::vector<int> whichVecs() const override { return {}; }
  [[nodiscard]] int howMany() const override { return 0; }
  void reset() override {}
  void clearStatus() override {}
  std::ostream& print(std::ostream& stream, int /*indent*/) const override { return stream; }

 private:
  std::vector<KrylovSchurResult::RitzValue>* record_;
};

}  // namespace

KrylovSchurResult krylov_schur(const KrylovSchurRequest& request) {
  const Layout& layout = request.start.layout();
  const auto problem =
      Teuchos::rcp(new Eigenproblem(Teuchos::rcp(new OperatorAdapter(polling(request.op), layout)),
                                    Teuchos::rcpFromRef(tpetra(request.start))));
  const int basis_size = static_cast<int>(std::min<Index>(request.basis_size, layout.rows() - 2));
  const int wanted = std::min(request.wanted, basis_size / 2);
  problem->setNEV(wanted);
  problem->setHermitian(false);
  problem->setProblem();

  Teuchos::ParameterList list;
  list.set("Sort Manager",
           Teuchos::RCP<Anasazi::SortManager<double>>(new MeritSort(request.merit)));
  list.set("Num Blocks", basis_size);
  list.set("Extra NEV Blocks", std::max(0, basis_size / 2 - wanted - 1));
  // Without this, Anasazi 13.2 leaves no room for the extra vectors.
  list.set("Dynamic Extra NEV", true);
  list.set("Step Size", std::max(1, basis_size / 4));
  list.set("Maximum Restarts", request.max_restarts);
  list.set("Convergence Tolerance", request.tolerance);
  list.set("Orthogonalization", "DGKS");
  list.set("Output Stream", Teuchos::fancyOStream(Teuchos::rcp(new Teuchos::oblackholestream())));

  KrylovSchurResult result;
  result.basis = MultiVector(layout, 0);
  Manager manager(problem, list);
  manager.setDebugStatusTest(Teuchos::rcp(new RitzRecorder(result.ritz_values)));
  try {
    result.converged = manager.solve() == Anasazi::Converged;
  } catch (const Anasazi::AnasaziError&) {
    return result;
  }
  const auto& solution = problem->getSolution();
  if (solution.numVecs > 0) result.basis = share(layout, *solution.Evecs).clone();
  return result;
}

}  // namespace rightmost::detail
