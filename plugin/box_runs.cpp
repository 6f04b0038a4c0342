#include "plugin/box_runs.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <chrono>
#include <ostream>

#include "plugin/access.hpp"
#include "rightmost/error.hpp"
#include "solvers/boxes/margin.hpp"
#include "solvers/boxes/worst_case.hpp"

namespace rightmost {
namespace detail {
namespace {

/// The budget of each line of a margin is worth about this long.
constexpr double kLineSeconds = 10;

const ParameterRange& range_named(const CompiledStudy& study, const std::string& name) {
  const std::vector<std::string>& names = study.problem.parameters.names();
  std::vector<std::string> ranged;
  for (const ParameterRange& range : study.ranges) {
    if (names[range.parameter] == name) return range;
    ranged.push_back(names[range.parameter]);
  }
  throw InputError(
      "", fmt::format(
              "{}; a margin is taken along a parameter given as {{from: a, to: b, points: 2}}{}",
              std::ranges::count(names, name) > 0
                  ? fmt::format("'{}' has no range", name)
                  : fmt::format("the study has no parameter '{}'", name),
              ranged.empty() ? "" : fmt::format(", here {}", fmt::join(ranged, " or "))));
}

/// Makes the model and runs the search that `start` gives for it. `finish` takes its result.
template <class Start, class Finish>
auto run_search(const CompiledStudy& study, std::span<const ParameterRange> ranges,
                const RunOptions& options, Start start, Finish finish) {
  const auto began = std::chrono::steady_clock::now();
  const Execution execution = make_execution(options);
  std::unique_ptr<BoxModel> model;
  execution.run([&] {
    run_apart(execution.ranks, [&] { model = std::make_unique<BoxModel>(study.problem, ranges); });
  });
  auto search = start(*model);
  try {
    execution.run([&] { search.run(execution); });
  } catch (const Cancelled&) {
    if (!options.keep_if_cancelled) throw;
  }
  auto result = finish(search, execution.ranks);
  result.warnings.insert(result.warnings.begin(), study.notes.begin(), study.notes.end());
  result.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
  return result;
}

CompiledStudy read_on_all_ranks(const Study& study, const RunOptions& options) {
  CompiledStudy compiled;
  make_execution(options).ranks.together([&] { compiled = read_study(Access::document(study)); });
  compiled.problem.parameters.hold_design();
  return compiled;
}

}  // namespace

Margins run_margin(const CompiledStudy& study, const std::string& along, double below,
                   const RunOptions& options) {
  if (!std::isfinite(below)) throw InputError("", "the level to stay below must be finite");
  const ParameterRange& range = range_named(study, along);
  if (range.low == range.high)
    throw InputError(range.place,
                     fmt::format("the range of '{}' is one point, so it has no stretches", along));
  return run_search(
      study, {&range, 1}, options,
      [&](const BoxModel& model) {
        return MarginSearch(model, below, model.cells_in(kLineSeconds));
      },
      [](const MarginSearch& search, const Communicator& ranks) { return search.result(ranks); });
}

BoxCertificate run_certify(const CompiledStudy& study, const BoxGoal& goal,
                           const RunOptions& options) {
  return run_search(
      study, study.ranges, options,
      [&](const BoxModel& model) { return WorstCaseSearch(model, goal); },
      [](const WorstCaseSearch& search, const Communicator& /*ranks*/) { return search.result(); });
}

}  // namespace detail

Margins margin(const Study& study, const std::string& along, double below,
               const RunOptions& options) {
  return detail::run_margin(detail::read_on_all_ranks(study, options), along, below, options);
}

BoxCertificate certify(const Study& study, const BoxGoal& goal, const RunOptions& options) {
  return detail::run_certify(detail::read_on_all_ranks(study, options), goal, options);
}

void write_csv(std::ostream& stream, const Margins& margins) {
  for (const std::string& name : margins.parameter_names) stream << name << ',';
  stream << "from,to,from_imag,to_imag,status\n";
  const auto frequency = [](double imag) {
    return std::isnan(imag) ? "" : fmt::format("{}", imag);
  };
  for (const auto& [parameters, from, to, from_imag, to_imag, status] : margins.stretches) {
    for (const double value : parameters) stream << fmt::format("{},", value);
    stream << fmt::format("{},{},{},{},{}\n", from + 0.0, to + 0.0, frequency(from_imag),
                          frequency(to_imag), to_string(status));
  }
}

}  // namespace rightmost
