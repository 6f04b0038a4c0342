#include "models/formulas/equation_model.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "models/formulas/distributed_delay.hpp"
#include "models/formulas/equilibrium.hpp"

namespace rightmost::detail {
namespace {

/// The parameters of the study are followed by one for each unknown, and then by the spare ones.
class EquationModelBuilder {
 public:
  EquationModelBuilder(std::vector<FormulaText> equations, const Symbols& symbols,
                       const ParameterSet& parameters, std::string place)
      : parameters_(parameters),
        samples_(parameters),
        place_(std::move(place)),
        first_unknown_(static_cast<int>(parameters.names().size())),
        spare_{first_unknown_ + static_cast<int>(equations.size()),
               first_unknown_ + static_cast<int>(equations.size()) + 1},
        parsed_(parse_equations(std::move(equations), symbols, spare_.time + 1)) {}

  WrittenForm build(const GuessReader& read_guess) {
    const std::vector<Expression> guess = read_guess(parsed_.unknowns);
    std::vector<Expression> rest;
    for (int index = first_unknown_; index < spare_.lag; ++index)
      rest.push_back(Expression::parameter(index));
    const std::vector<LinearEquation> general = linearize_equations(parsed_, rest, spare_);
    WrittenForm form;
    if (const StandIn* nonlinear = first_nonlinear_signal(general)) {
      std::vector<Expression> residuals;
      residuals.reserve(general.size());
      for (const LinearEquation& equation : general) residuals.push_back(equation.value);
      rest =
          find_equilibrium({residuals, first_unknown_}, guess, parameters_, place_of(*nonlinear));
      for (std::size_t j = 0; j < rest.size(); ++j)
        form.equilibrium.push_back({parsed_.unknowns[j], rest[j]});
    }
    const bool linear = form.equilibrium.empty();
    const std::vector<LinearEquation> equations =
        linear ? general : linearize_equations(parsed_, rest, spare_);

    LinearSystem system{static_cast<int>(equations.size()), {}, {}};
    DistributedDelays integrals(system);
    for (int row = 0; row < std::ssize(equations); ++row) {
      for (const auto& [signal, coefficient, delay] : equations[row].lumped) {
        require_delay(*signal, delay);
        if (!linear) require_smooth(*signal, coefficient, rest[signal->unknown]);
        system.entries.push_back(
            {row, signal->unknown, coefficient, signal->order, delay, place_of(*signal)});
      }
      for (const LinearEquation::Distributed& integral : equations[row].distributed) {
        for (const auto* limit : {&integral.from, &integral.to})
          require_delay(*integral.signal, limit->value_or(Expression()));
        integrals.add(row, integral, place_of(*integral.signal));
      }
    }
    system.gather();
    require_causal(system);
    form.model = first_order_model(std::move(system), samples_, place_);

    describe(general, form);
    describe_added_roots(form, parameters_);
    return form;
  }

 private:
  [[nodiscard]] std::string place_of(const StandIn& at) const {
    return parsed_.sources[at.equation].place(at.offset);
  }

  [[nodiscard]] const StandIn* first_nonlinear_signal(
      const std::vector<LinearEquation>& equations) const {
    const auto has_unknown = [this](const std::optional<Expression>& expression) {
      return expression && std::ranges::any_of(expression->parameters(), [this](int index) {
               return index >= first_unknown_ && index < spare_.lag;
             });
    };
    for (const LinearEquation& equation : equations) {
      for (const auto& part : equation.lumped) {
        if (has_unknown(part.coefficient) || has_unknown(part.delay)) return part.signal;
      }
      for (const auto& part : equation.distributed) {
        if (has_unknown(part.kernel) || has_unknown(part.from) || has_unknown(part.to))
          return part.signal;
      }
    }
    return nullptr;
  }

  /// One that is negative at some points only is refused with the first of those, later.
  void require_delay(const StandIn& signal, const Expression& delay) const {
    if (!samples_.is_negative(delay)) return;
    parsed_.fail(signal, fmt::format("this is an advanced argument: '{}' is taken in the future",
                                     parsed_.unknowns[signal.unknown]));
  }

  void require_smooth(const StandIn& signal, const Expression& slope,
                      const Expression& rest) const {
    const auto is_somewhere_finite = [this](const Expression& expression) {
      return std::ranges::any_of(
          samples_.points(), [&](const auto& point) { return std::isfinite(expression(point)); });
    };
    if (!is_somewhere_finite(slope) && is_somewhere_finite(rest))
      parsed_.fail(signal, "the equation has no finite derivative in this at the equilibrium");
  }

  void require_causal(const LinearSystem& system) const {
    const std::optional<int> free = system.undetermined_signal();
    if (!free) return;
    const auto use = std::ranges::find_if(parsed_.stand_ins, [&](const StandIn& stand_in) {
      return stand_in.kind == StandIn::Kind::signal && stand_in.unknown == *free;
    });
    if (use == parsed_.stand_ins.end()) throw InputError(place_, "the equations are ill-posed");
    parsed_.fail(*use, fmt::format("the equations are ill-posed: to first order, none is left to "
                                   "determine the present value of '{}'",
                                   parsed_.unknowns[*free]));
  }

  void describe(const std::vector<LinearEquation>& equations, WrittenForm& form) const {
    std::vector<std::string> names = parameters_.names();
    for (const std::string& unknown : parsed_.unknowns) names.push_back(unknown + "_rest");
    std::string lag = "r";
    while (std::ranges::count(names, lag) + std::ranges::count(parsed_.unknowns, lag) > 0)
      lag += '_';
    names.push_back(lag);
    const auto signal_text = [&](const StandIn& signal, const Expression& delay) {
      std::string argument = "t";
      append_summand(argument, text_of(-delay, names), "");
      return parsed_.unknowns[signal.unknown] + std::string(signal.order, '\'') +
             (delay.is_zero() ? "" : "(" + argument + ")");
    };
    for (std::size_t row = 0; row < equations.size(); ++row) {
      std::string sum;
      for (const auto& [signal, coefficient, delay] : equations[row].lumped)
        append_summand(sum, text_of(coefficient, names), signal_text(*signal, delay));
      for (const LinearEquation::Distributed& part : equations[row].distributed) {
        std::string integrand;
        append_summand(integrand, text_of(part.kernel, names),
                       signal_text(*part.signal, Expression::parameter(spare_.lag)));
        append_summand(sum, "1",
                       fmt::format("integral({}, {}, {}, {})", integrand, lag,
                                   part.from ? text_of(*part.from, names) : "inf",
                                   part.to ? text_of(*part.to, names) : "inf"));
      }
      form.lines.push_back({parsed_.sources[row].place(0),
                            (form.equilibrium.empty() ? "" : "linearized: ") + sum + " = 0"});
    }
    if (!form.equilibrium.empty()) form.lines.push_back({place_, equilibrium_text(form)});
  }

  [[nodiscard]] std::string equilibrium_text(const WrittenForm& form) const {
    const bool moves = std::ranges::any_of(
        form.equilibrium, [](const RestValue& rest) { return !rest.value.parameters().empty(); });
    std::string text;
    for (const Index point : {parameters_.centre(), Index{0}, parameters_.size() - 1}) {
      const std::vector<double> values = parameters_.values_at(point);
      text = "equilibrium: ";
      for (const auto& [name, value] : form.equilibrium)
        text += fmt::format("{}{}_rest = {:.10g}", text.ends_with(": ") ? "" : ", ", name,
                            value(values) + 0.0);
      if (moves && !parameters_.axes().empty()) text += ", at " + parameters_.describe(point);
      if (std::isfinite(form.equilibrium[0].value(values))) break;
    }
    return text;
  }

  const ParameterSet& parameters_;
  Samples samples_;
  std::string place_;
  int first_unknown_;
  SpareParameters spare_;
  ParsedEquations parsed_;
};

}  // namespace

WrittenForm equation_model(std::vector<FormulaText> equations, const Symbols& symbols,
                           const ParameterSet& parameters, const GuessReader& read_guess,
                           const std::string& place) {
  require_signals(std::ssize(equations), place);
  return EquationModelBuilder(std::move(equations), symbols, parameters, place).build(read_guess);
}

}  // namespace rightmost::detail
