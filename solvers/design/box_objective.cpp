#include "solvers/design/box_objective.hpp"

#include <numeric>

#include "solvers/boxes/worst_case.hpp"

namespace rightmost::detail {
namespace {

constexpr Objective kWorstOfPoints{Objective::Kind::worst};
/// A box with more corners starts from two opposite ones.
constexpr std::size_t kMostCornerDirections = 4;

}  // namespace

BoxObjective::BoxObjective(Problem problem, std::span<const ParameterRange> ranges,
                           const Communicator& ranks)
    : problem_(std::move(problem)), model_(problem_, ranges), ranks_(ranks) {
  const bool all = ranges.size() <= kMostCornerDirections;
  std::vector<double> values = model_.others().values_at(model_.others().centre());
  for (std::size_t corner = 0; corner < (all ? std::size_t{1} << ranges.size() : 2); ++corner) {
    for (std::size_t j = 0; j < ranges.size(); ++j)
      values[ranges[j].parameter] =
          (all ? (corner >> j) & 1U : corner) != 0 ? ranges[j].high : ranges[j].low;
    auto& point = corners_.emplace_back();
    for (const int parameter : model_.varying()) point.push_back(values[parameter]);
  }
  scenarios_ = corners_;
}

std::unique_ptr<DesignEvaluator> BoxObjective::over(
    const std::vector<std::vector<double>>& points) const {
  Problem problem = problem_;
  problem.parameters = problem.parameters.nominal();
  ParameterSet::Axis axis{model_.varying(),
                          std::vector<std::vector<double>>(model_.varying().size()),
                          std::vector<Index>(points.size())};
  std::iota(axis.path.begin(), axis.path.end(), 0);
  for (const auto& point : points) {
    for (std::size_t i = 0; i < point.size(); ++i) axis.columns[i].push_back(point[i]);
  }
  if (!axis.parameters.empty()) problem.parameters.add_axis(std::move(axis));
  return std::make_unique<DesignEvaluator>(std::move(problem), ranks_);
}

BoxCertificate BoxObjective::search(std::span<const double> design, const Execution& execution) {
  model_.set_design(design);
  WorstCaseSearch search(model_, {}, WorstCaseSearch::Use::objective);
  search.run(execution);
  return search.result();
}

ObjectiveValue BoxObjective::evaluate(std::span<const double> design, const Execution& execution) {
  const BoxCertificate found = search(design, execution);
  // The corners show ties.
  std::vector<std::vector<double>> points = corners_;
  points.push_back(found.worst);
  ObjectiveValue result = over(points)->evaluate(design, kWorstOfPoints, execution);
  if (!(found.bounds.upper - found.bounds.lower <= found.gap))
    result.status = std::max(result.status, Status::converged);
  return result;
}

ObjectiveValue BoxObjective::evaluate_scenarios(std::span<const double> design,
                                                const Execution& execution) {
  if (!over_scenarios_) over_scenarios_ = over(scenarios_);
  return over_scenarios_->evaluate(design, kWorstOfPoints, execution);
}

bool BoxObjective::add_scenario(std::span<const double> design, const Execution& execution) {
  const double known = evaluate_scenarios(design, execution).value;
  if (!std::isfinite(known)) return false;
  const BoxCertificate found = search(design, execution);
  if (!(found.bounds.lower > known + found.gap)) return false;
  scenarios_.push_back(found.worst);
  over_scenarios_.reset();
  return true;
}

}  // namespace rightmost::detail
