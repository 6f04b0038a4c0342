// Minimizes the objective of a study with the quasi-Newton method of Trilinos ROL.

#include <ROL_StdObjective.hpp>
#include <ROL_StdVector.hpp>
#include <ROL_TypeU_LineSearchAlgorithm.hpp>
#include <iostream>
#include <rightmost/rightmost.hpp>
#include <vector>

namespace {

class Abscissa : public ROL::StdObjective<double> {
 public:
  explicit Abscissa(rightmost::Evaluator& evaluator) : evaluator_(&evaluator) {}

  double value(const std::vector<double>& design, double& /*tolerance*/) override {
    return evaluator_->evaluate(design).objective;
  }
  void gradient(std::vector<double>& result, const std::vector<double>& design,
                double& /*tolerance*/) override {
    result = evaluator_->evaluate(design).gradient;
  }

 private:
  rightmost::Evaluator* evaluator_;
};

}  // namespace

int main(int argc, char** argv) try {
  rightmost::Evaluator evaluator(rightmost::Study::from_file(argc > 1 ? argv[1] : "study.yaml"));
  const auto design = ROL::makePtr<std::vector<double>>(evaluator.start());

  ROL::ParameterList settings;
  settings.sublist("Status Test").set("Iteration Limit", 30);
  auto& search = settings.sublist("Step").sublist("Line Search");
  search.sublist("Descent Method").set("Type", "Quasi-Newton Method");
  // The weak Wolfe conditions cope with the kinks of a spectral abscissa.
  search.sublist("Curvature Condition").set("Type", "Wolfe Conditions");
  ROL::StdVector<double> unknowns(design);
  Abscissa objective(evaluator);
  ROL::TypeU::LineSearchAlgorithm<double>(settings).run(unknowns, unknowns.dual(), objective,
                                                        std::cerr);

  for (std::size_t i = 0; i < design->size(); ++i)
    std::cout << evaluator.variables()[i].name << ' ' << (*design)[i] << '\n';
  std::cout << "objective " << evaluator.evaluate(*design).objective << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
