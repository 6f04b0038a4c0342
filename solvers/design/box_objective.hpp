#pragma once

#include <memory>
#include <span>
#include <vector>

#include "rightmost/box_results.hpp"
#include "solvers/boxes/box_model.hpp"
#include "solvers/design/design_evaluator.hpp"

namespace rightmost::detail {

/// The worst abscissa over a whole box, as a function of the design variables.
///
/// A proof at each step of a search would be wasted. So a search can minimize the worst of a few
/// scenarios instead, and have the box add its worst point to them until that is among them.
class BoxObjective {
 public:
  BoxObjective(Problem problem, std::span<const ParameterRange> ranges, const Communicator& ranks);

  /// The value and the gradient at the worst point. It is verified if the upper bound is close.
  ObjectiveValue evaluate(std::span<const double> design, const Execution& execution);

  ObjectiveValue evaluate_scenarios(std::span<const double> design, const Execution& execution);
  /// Adds the worst point of the box at this design, unless a scenario is about as bad.
  bool add_scenario(std::span<const double> design, const Execution& execution);

 private:
  BoxCertificate search(std::span<const double> design, const Execution& execution);
  /// Each point has the values of the parameters that vary.
  [[nodiscard]] std::unique_ptr<DesignEvaluator> over(
      const std::vector<std::vector<double>>& points) const;

  Problem problem_;
  BoxModel model_;
  Communicator ranks_;
  std::vector<std::vector<double>> corners_;
  std::vector<std::vector<double>> scenarios_;
  std::unique_ptr<DesignEvaluator> over_scenarios_;
};

}  // namespace rightmost::detail
