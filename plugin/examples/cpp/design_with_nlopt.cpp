// Minimizes the objective of a study with NLopt's L-BFGS.

#include <iostream>
#include <nlopt.hpp>
#include <rightmost/rightmost.hpp>
#include <vector>

namespace {

double objective(const std::vector<double>& design, std::vector<double>& gradient,
                 void* evaluator) {
  const rightmost::Evaluation found =
      static_cast<rightmost::Evaluator*>(evaluator)->evaluate(design);
  if (!gradient.empty()) gradient = found.gradient;
  return found.objective;
}

}  // namespace

int main(int argc, char** argv) try {
  rightmost::Evaluator evaluator(rightmost::Study::from_file(argc > 1 ? argv[1] : "study.yaml"));
  std::vector<double> design = evaluator.start();

  nlopt::opt optimizer(nlopt::LD_LBFGS, static_cast<unsigned>(design.size()));
  optimizer.set_min_objective(objective, &evaluator);
  optimizer.set_ftol_rel(1e-5);
  double value = 0;
  optimizer.optimize(design, value);

  for (std::size_t i = 0; i < design.size(); ++i)
    std::cout << evaluator.variables()[i].name << ' ' << design[i] << '\n';
  std::cout << "objective " << value << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
