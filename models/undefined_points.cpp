#include "models/undefined_points.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "models/explained_value.hpp"
#include "rightmost/error.hpp"

namespace rightmost::detail {
namespace {

struct Fault {
  std::string place;
  std::string cause;
};

/// The first fault of an expression that is not finite somewhere. Only the axes that it depends on
/// are visited. Throws at a finite value below `least`.
std::optional<Fault> first_fault(const Expression& expression, const ParameterSet& parameters,
                                 double least, const std::string& place, const char* what) {
  const std::vector<int> used = expression.parameters();
  std::vector<const ParameterSet::Axis*> axes;
  Index combinations = 1;
  for (const auto& axis : parameters.axes()) {
    if (std::find_first_of(used.begin(), used.end(), axis.parameters.begin(),
                           axis.parameters.end()) == used.end()) {
      continue;
    }
    axes.push_back(&axis);
    combinations *= axis.size();
  }
  std::optional<Fault> fault;
  std::vector<double> values = parameters.values_at(0);
  for (Index combination = 0; combination < combinations; ++combination) {
    Index rest = combination;
    for (const auto* axis : axes) {
      axis->write(rest % axis->size(), values);
      rest /= axis->size();
    }
    const double value = expression(values);
    if (std::isfinite(value) ? value >= least : fault.has_value()) continue;
    std::string where;
    for (const int index : used) {
      where += fmt::format("{} {} = {}", where.empty() ? " at" : ",", parameters.names()[index],
                           values[index]);
    }
    if (std::isfinite(value))
      throw InputError(place, fmt::format("the {} is negative ({}){}", what, value, where));
    const std::string why = why_undefined(expression, values);
    fault = {place, why.empty() ? fmt::format("the {} is not finite ({}){}", what,
                                              std::isnan(value) ? kNaN : value, where)
                                : why + where};
  }
  return fault;
}

}  // namespace

UndefinedPoints find_undefined_points(const Model& model, const ParameterSet& parameters) {
  std::vector<const Expression*> faulty;
  Fault first;
  const auto examine = [&](const Expression& expression, double least, const std::string& place,
                           const char* what) {
    const auto fault = first_fault(expression, parameters, least, place, what);
    if (!fault) return;
    if (faulty.empty()) first = *fault;
    faulty.push_back(&expression);
  };
  for (const Term& term : model.terms) {
    examine(term.coefficient, -kInfinity, term.place, "value");
    examine(term.delay, 0, term.delay_place, "delay");
  }
  for (const auto& [real, imag, by_chance] : model.added_roots) {
    examine(real, -kInfinity, model.place, "pole that cancels");
    examine(imag, -kInfinity, model.place, "pole that cancels");
  }
  if (faulty.empty()) return {};

  std::vector<bool> flags(parameters.size());
  std::vector<double> values;
  for (Index point = 0; point < parameters.size(); ++point) {
    parameters.values_at(point, values);
    flags[point] = std::any_of(faulty.begin(), faulty.end(), [&](const Expression* expression) {
      return !std::isfinite((*expression)(values));
    });
  }
  const Index count = std::count(flags.begin(), flags.end(), true);
  if (count == parameters.size()) throw InputError(first.place, first.cause);
  return {std::move(flags),
          fmt::format("{}: {}; the model is undefined at {} of {} points, which fail", first.place,
                      first.cause, count, parameters.size())};
}

}  // namespace rightmost::detail
