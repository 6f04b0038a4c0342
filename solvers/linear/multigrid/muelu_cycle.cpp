#include "muelu_cycle.hpp"

#include <MueLu_CreateTpetraPreconditioner.hpp>
#include <Xpetra_CrsMatrixWrap.hpp>
#include <Xpetra_TpetraCrsMatrix.hpp>

namespace {

using Local = Tpetra::Map<>::local_ordinal_type;
using Global = Tpetra::Map<>::global_ordinal_type;
using Node = Tpetra::Map<>::node_type;
using Levels = MueLu::Hierarchy<double, Local, Global, Node>;
using Interpreter = MueLu::ParameterListInterpreter<double, Local, Global, Node>;

/// MueLu's own setup ends by describing the hierarchy through MPI, which crashes in a process that
/// has not started MPI. This one builds the levels and stops.
class SerialSetup final : public Interpreter {
 public:
  using Interpreter::Interpreter;

  void build(Levels& hierarchy) const {
    MueLu::VerboseObject::SetDefaultVerbLevel(verbosity_);
    hierarchy.SetMaxCoarseSize(maxCoarseSize_);
    hierarchy.SetImplicitTranspose(implicitTranspose_);
    const int last = numDesiredLevel_ - 1;
    for (int level = 0; level <= last; ++level) {
      if (hierarchy.Setup(level, LvlMngr(level - 1, last), LvlMngr(level, last),
                          LvlMngr(level + 1, last)))
        break;
    }
  }
};

}  // namespace

void rightmost_muelu_cycle(const Teuchos::RCP<Tpetra::Operator<double>>& matrix,
                           Teuchos::ParameterList& settings,
                           Teuchos::RCP<const Tpetra::Operator<double>>& cycle) {
  const auto comm = matrix->getDomainMap()->getComm();
  if (comm->getSize() > 1) {
    cycle = MueLu::CreateTpetraPreconditioner(matrix, settings);
    return;
  }
  const bool w_cycle =
      settings.isType<std::string>("cycle type") && settings.get<std::string>("cycle type") == "W";
  const SerialSetup setup(settings, comm);
  const auto hierarchy = setup.CreateHierarchy();
  hierarchy->setlib(Xpetra::UseTpetra);
  hierarchy->SetCycle(w_cycle ? MueLu::WCYCLE : MueLu::VCYCLE);
  const Teuchos::RCP<Xpetra::CrsMatrix<double, Local, Global, Node>> stored =
      Teuchos::rcp(new Xpetra::TpetraCrsMatrix<double, Local, Global, Node>(
          Teuchos::rcp_dynamic_cast<Tpetra::CrsMatrix<double>>(matrix, true)));
  // A level stores its data under their static type.
  const Teuchos::RCP<Xpetra::Matrix<double, Local, Global, Node>> fine =
      Teuchos::rcp(new Xpetra::CrsMatrixWrap<double, Local, Global, Node>(stored));
  fine->SetFixedBlockSize(settings.get("number of equations", 1));
  hierarchy->GetLevel(0)->Set("A", fine);
  setup.build(*hierarchy);
  cycle = Teuchos::rcp(new MueLu::TpetraOperator<double, Local, Global, Node>(hierarchy));
}
