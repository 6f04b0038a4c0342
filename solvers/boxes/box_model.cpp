#include "solvers/boxes/box_model.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "models/undefined_points.hpp"
#include "rightmost/error.hpp"
#include "solvers/boxes/subsystem_cell.hpp"
#include "solvers/certificate/root_finder.hpp"

namespace rightmost::detail {
namespace {

ParameterSet without_directions(const ParameterSet& parameters, std::span<const int> directions) {
  ParameterSet others = parameters.nominal();
  for (const ParameterSet::Axis& axis : parameters.axes()) {
    ParameterSet::Axis kept{{}, {}, axis.path, axis.is_sample};
    for (std::size_t i = 0; i < axis.parameters.size(); ++i) {
      if (std::ranges::count(directions, axis.parameters[i]) > 0) continue;
      kept.parameters.push_back(axis.parameters[i]);
      kept.columns.push_back(axis.columns[i]);
    }
    if (!kept.parameters.empty()) others.add_axis(std::move(kept));
  }
  return others;
}

/// Forms are chosen for the points of a problem. In this one, those are the two ends and the middle
/// of the ranges.
Problem spanning(Problem problem, std::span<const ParameterRange> ranges) {
  if (problem.target.kind != Target::Kind::rightmost)
    throw InputError(problem.model.place, "margins and boxes need the target rightmost");
  find_undefined_points(problem.model, problem.parameters);
  std::erase_if(problem.model.added_roots, [](const KnownRoot& root) { return root.by_chance; });
  ParameterSet::Axis axis{{}, {}, {0, 1, 2}};
  for (const ParameterRange& range : ranges) {
    if (!std::isfinite(range.high - range.low)) {
      throw InputError(range.place,
                       fmt::format("'{}' has no ends; give it as {{uniform: [lower, upper]}}",
                                   problem.parameters.names()[range.parameter]));
    }
    axis.parameters.push_back(range.parameter);
    axis.columns.push_back({range.low, std::lerp(range.low, range.high, kOffCentre), range.high});
  }
  problem.parameters = without_directions(problem.parameters, axis.parameters);
  if (!ranges.empty()) problem.parameters.add_axis(std::move(axis));
  return problem;
}

}  // namespace

bool calls_opaque(const Expression& expression, std::optional<int> parameter) {
  const auto leaf = [&](const Expression::Instruction& step) {
    return step.op == Expression::Op::callback && !step.function->range &&
           (!parameter || std::ranges::count(step.function->parameters, *parameter) > 0);
  };
  return expression.fold_written<bool>(leaf, [](Expression::Op, bool x, bool y) { return x || y; });
}

BoxModel::BoxModel(const Problem& problem, std::span<const ParameterRange> ranges)
    : prepared_(spanning(problem, ranges)),
      ranges_(ranges.begin(), ranges.end()),
      varying_(problem.parameters.varying()) {
  std::set<Expression> coefficients;
  std::set<Expression> delays;
  for (const Term& term : problem.model.terms) {
    if (coefficients.insert(term.coefficient.written()).second)
      coefficients_.push_back(term.coefficient);
    if (delays.insert(term.delay.written()).second) delays_.push_back(term.delay);
  }
  for (const ParameterRange& range : ranges_) {
    const std::string& name = problem.parameters.names()[range.parameter];
    const auto is_opaque = [&](const Expression& e) { return calls_opaque(e, range.parameter); };
    if (std::ranges::any_of(coefficients_, is_opaque) || std::ranges::any_of(delays_, is_opaque)) {
      throw InputError(
          range.place,
          fmt::format("'{}' enters a function that is known only at points, so nothing "
                      "can be proven between them; write it as an expression",
                      name));
    }
    directions_.push_back(range.parameter);
  }
  others_ = without_directions(problem.parameters, directions_);
  check_subsystems(problem.model.place);
  if (!problem.excluded.empty()) check_excluded(problem.excluded_place);
  if (std::ranges::any_of(problem.model.added_roots, &KnownRoot::by_chance)) {
    warnings_.emplace_back(
        "a pole of the function cancels at some points only; over a range it counts as a root "
        "there, as a mode of a loop does");
  }
}

// No cell can prove that a value is a root, so it is tried along the diagonal of the box.
void BoxModel::check_excluded(const std::string& place) const {
  constexpr int kSteps = 32;
  RootFinder finder(prepared_);
  std::vector<double> values = others_.values_at(others_.centre());
  for (int step = 0; step <= kSteps; ++step) {
    for (const ParameterRange& range : ranges_)
      values[range.parameter] =
          std::lerp(range.low, range.high, static_cast<double>(step) / kSteps);
    if (!std::ranges::all_of(coefficients_,
                             [&](const Expression& c) { return std::isfinite(c(values)); }))
      continue;
    try {
      finder.rightmost(values);
    } catch (const NotARoot& error) {
      throw InputError(place, fmt::format("at {}, {}", describe(values), error.what()));
    } catch (const IllPosed&) {
      continue;
    }
  }
}

void BoxModel::check_subsystems(const std::string& place) {
  // Any form that can serve a cell at all serves one of this share of the ranges.
  constexpr double kTinyShare = 1e-7;
  const auto refuse = [&] {
    throw InputError(place, fmt::format("the roots of {} coupled states cannot be counted over "
                                        "these ranges; a map gives the rightmost root at points",
                                        prepared_.largest_subsystem()));
  };
  if (!prepared_.is_countable()) refuse();
  ParameterBox box;
  box_at(others_.values_at(others_.centre()), box);
  for (const ParameterRange& range : ranges_) {
    const double inside = std::lerp(range.low, range.high, kOffCentre);
    box[range.parameter] = {inside, inside + kTinyShare * (range.high - range.low)};
  }
  for (const PreparedSubsystem& subsystem : prepared_.subsystems()) {
    SubsystemCell cell(subsystem, directions_);
    cell.enter(box);
    const CharacteristicFunction* f = cell.general();
    if (f == nullptr && !subsystem.is_dense()) refuse();
    if (f != nullptr) milliseconds_for_sample_ += 1 / f->samples_per_millisecond();
  }
}

Sides BoxModel::whole() const {
  Sides sides;
  for (const ParameterRange& range : ranges_)
    sides.push_back(hull(as_written(range.low), as_written(range.high)));
  return sides;
}

double BoxModel::middle(std::size_t direction, Interval side) const {
  if (!ranges_[direction].logarithmic) return side.low / 2 + side.high / 2;
  return std::copysign(std::sqrt(std::abs(side.low)) * std::sqrt(std::abs(side.high)), side.low);
}

std::string BoxModel::describe(std::span<const double> values) const {
  std::string text;
  for (const int index : varying_)
    text +=
        fmt::format("{}{} = {}", text.empty() ? "" : ", ", others_.names()[index], values[index]);
  return text.empty() ? "the only point" : text;
}

Index BoxModel::cells_in(double seconds) const {
  // With its enclosures and Newton's method, a cell costs about as much as this many samples.
  constexpr double kSamplesInCell = 40;
  constexpr double kLeastMilliseconds = 0.02;
  // With fewer, not even one crossing could be closed in on.
  constexpr Index kFewestCells = 2000;
  const double each = std::max(kSamplesInCell * milliseconds_for_sample_, kLeastMilliseconds);
  return std::max<Index>(std::llround(1000 * seconds / each), kFewestCells);
}

Sides point_in(const Sides& sides, double share) {
  Sides point;
  for (const Interval side : sides) {
    const double x = std::lerp(side.low, side.high, share);
    point.push_back({x, x});
  }
  return point;
}

}  // namespace rightmost::detail
