#include "models/formulas/linear_equations.hpp"

#include <fmt/core.h>

#include <map>
#include <utility>

#include "models/formulas/linearization.hpp"

namespace rightmost::detail {
namespace {

bool is_infinite(const Expression& limit) { return std::isinf(limit.constant().value_or(0)); }

/// Slopes are taken in the stand-ins: a signal, or the deviation of an integral from its value.
class EquationLinearizer {
 public:
  EquationLinearizer(const ParsedEquations& parsed, const std::vector<Expression>& rest,
                     SpareParameters spare)
      : parsed_(parsed), rest_(rest), spare_(spare) {}

  LinearEquation run(const Expression& residual) {
    const Linearized whole = linearize(residual, [this](int index) { return outside(index); });
    LinearEquation equation{whole.value};
    for (const auto& [index, slope] : whole.slopes) {
      const StandIn& stand_in = *parsed_.find(index);
      if (!std::isfinite(slope.constant().value_or(0)))
        parsed_.fail(stand_in, "the equation has no finite derivative in this at the equilibrium");
      if (stand_in.kind == Kind::signal) {
        equation.lumped.push_back({&stand_in, slope, delays_.at(index)});
        continue;
      }
      for (LinearEquation::Distributed part : distributed_[index]) {
        part.kernel = times(slope, part.kernel);
        part.modes = modes_of(part.kernel, stand_in);
        equation.distributed.push_back(std::move(part));
      }
    }
    return equation;
  }

 private:
  using Kind = StandIn::Kind;
  /// delay + stretch r, where r is the variable of the integral.
  struct Lag {
    Expression delay;
    Expression stretch;
  };

  [[nodiscard]] Expression value_at_rest(const StandIn& signal) const {
    return signal.order == 0 ? rest_[signal.unknown] : Expression();
  }

  /// A stand-in outside of all arguments and integrands.
  std::optional<Linearized> outside(int index) {
    const StandIn* stand_in = parsed_.find(index);
    if (stand_in == nullptr) return std::nullopt;
    if (stand_in->kind == Kind::integral) return integral(index);
    if (stand_in->kind == Kind::time) fail_time_varying(*stand_in);
    delays_[index] = lag_of(*stand_in, false).delay;
    return Linearized{value_at_rest(*stand_in), {{index, Expression(1)}}};
  }

  [[noreturn]] void fail_time_varying(const StandIn& at) const {
    parsed_.fail(at,
                 "a time-varying coefficient or forcing is not supported; t can stand only in the "
                 "argument of an unknown");
  }

  /// t as itself, and the variable of an integral as r, or as t + r if the limits move with t.
  [[nodiscard]] std::optional<Linearized> clock(int index, bool moving) const {
    const StandIn* stand_in = parsed_.find(index);
    Linearized time{Expression::parameter(spare_.time), {{spare_.time, Expression(1)}}};
    if (stand_in != nullptr && stand_in->kind == Kind::time) return time;
    if (stand_in == nullptr || stand_in->kind != Kind::integration_variable) return std::nullopt;
    Linearized variable = moving ? time : Linearized();
    variable.value = plus(variable.value, Expression::parameter(spare_.lag));
    variable.slopes[spare_.lag] = Expression(1);
    return variable;
  }

  Lag lag_of(const StandIn& signal, bool moving) {
    if (!signal.argument) return {};
    const Linearized time = linearize(*signal.argument, [&](int index) {
      const StandIn* inner = parsed_.find(index);
      if (inner != nullptr && inner->kind == Kind::integral)
        return std::optional(Linearized{integral(index).value});
      if (inner == nullptr || inner->kind != Kind::signal) return clock(index, moving);
      lag_of(*inner, moving);
      return std::optional(Linearized{value_at_rest(*inner)});
    });
    const std::string& name = parsed_.unknowns[signal.unknown];
    const Expression stretch = without_signs(minus({}, time.slope(spare_.lag)));
    if (!is_exactly(time.slope(spare_.time), 1) || depends_on(stretch, spare_.time)) {
      parsed_.fail(signal,
                   fmt::format("the argument of '{}' must be t minus a delay; a time-varying "
                               "delay is not supported",
                               name));
    }
    if (depends_on(stretch, spare_.lag)) {
      parsed_.fail(signal, fmt::format("the argument of '{}' must be linear in the variable of the "
                                       "integral",
                                       name));
    }
    const Expression now = substituted(substituted(time.value, spare_.time, {}), spare_.lag, {});
    return {without_signs(minus({}, now)), stretch};
  }

  [[nodiscard]] std::vector<KernelMode> modes_of(const Expression& kernel,
                                                 const StandIn& integral) const {
    auto modes = kernel_modes(kernel, spare_.lag);
    if (modes) return *std::move(modes);
    parsed_.fail(integral,
                 "a kernel must be a sum of polynomials times exponentials, sines or cosines");
  }

  /// Whether it decays towards an infinite limit is checked where the kernel is realized.
  [[nodiscard]] Expression integral_of(const Expression& function, const StandIn& integral,
                                       const Expression& from, const Expression& to) const {
    Expression sum;
    for (const KernelMode& mode : modes_of(function, integral)) {
      for (const Expression* limit : {&to, &from}) {
        if (!is_infinite(*limit)) {
          sum = applied(limit == &to ? Expression::Op::add : Expression::Op::subtract, sum,
                        mode.antiderivative(*limit));
        } else if (const auto rate = mode.rate.real.constant();
                   rate && !(*rate * limit->constant().value_or(0) < 0)) {
          parsed_.fail(integral, "the integral diverges: its kernel does not decay");
        }
      }
    }
    return sum;
  }

  /// A limit at t = 0, with its slopes in the signals and in t.
  Linearized limit_of(const Expression& limit) {
    Linearized result = linearize(limit, [this](int index) {
      const StandIn* inner = parsed_.find(index);
      return inner != nullptr && inner->kind == Kind::time ? clock(index, false) : outside(index);
    });
    result.value = substituted(result.value, spare_.time, {});
    return result;
  }

  Linearized integral(int index) {
    const StandIn& integral = *parsed_.find(index);
    Linearized from = limit_of(integral.from);
    Linearized to = limit_of(integral.to);
    const bool moving = from.slopes.contains(spare_.time) || to.slopes.contains(spare_.time);
    for (Linearized* limit : {&from, &to}) {
      if (!is_infinite(limit->value) && !is_exactly(limit->slope(spare_.time), moving ? 1 : 0)) {
        parsed_.fail(integral,
                     "the length of this integral is time-varying; for all of the past, write inf");
      }
      limit->slopes.erase(spare_.time);
    }
    if (is_infinite(from.value) && is_infinite(to.value))
      parsed_.fail(integral, "only one limit of an integral can be infinite");
    const Linearized timed = linearize(integral.argument.value_or(Expression()),
                                       [&](int inner) { return clock(inner, moving); });
    if (timed.slopes.contains(spare_.time)) fail_time_varying(integral);
    const Linearized integrand =
        linearize(substituted(timed.value, spare_.time, {}), [this](int inner) {
          const StandIn* signal = parsed_.find(inner);
          if (signal == nullptr) return std::optional<Linearized>();
          return std::optional(Linearized{value_at_rest(*signal), {{inner, Expression(1)}}});
        });

    Linearized result{integral_of(integrand.value, integral, from.value, to.value),
                      {{index, Expression(1)}}};
    // Leibniz's rule, for limits that depend on the state.
    if (!to.slopes.empty())
      result.add_slopes(substituted(integrand.value, spare_.lag, to.value), to);
    if (!from.slopes.empty())
      result.add_slopes(minus({}, substituted(integrand.value, spare_.lag, from.value)), from);
    distributed_[index].clear();
    for (const auto& [inner, kernel] : integrand.slopes) {
      const StandIn& signal = *parsed_.find(inner);
      const Lag lag = lag_of(signal, moving);
      if (is_exactly(lag.stretch, 0)) {
        delays_[inner] = lag.delay;
        result.slopes[inner] = integral_of(kernel, integral, from.value, to.value);
      } else {
        distributed_[index].push_back(over_the_lag(signal, kernel, lag, from.value, to.value));
      }
    }
    return result;
  }

  /// Takes the lag itself as the variable of the integral.
  [[nodiscard]] LinearEquation::Distributed over_the_lag(const StandIn& signal,
                                                         const Expression& kernel, const Lag& lag,
                                                         const Expression& from,
                                                         const Expression& to) const {
    const auto moved = [&](const Expression& limit) -> std::optional<Expression> {
      if (!is_infinite(limit)) return without_signs(plus(lag.delay, times(lag.stretch, limit)));
      if (!(lag.stretch.constant().value_or(1) * limit.constant().value_or(0) > 0))
        parsed_.fail(signal, "this is an advanced argument: the integral runs over the future");
      if (!lag.stretch.constant())
        parsed_.fail(
            signal,
            "with an infinite limit, the variable of the integral needs a fixed factor here");
      return std::nullopt;
    };
    const Expression variable =
        over(minus(Expression::parameter(spare_.lag), lag.delay), lag.stretch);
    return {&signal,
            over(substituted(kernel, spare_.lag, variable), lag.stretch),
            {},
            moved(from),
            moved(to)};
  }

  const ParsedEquations& parsed_;
  const std::vector<Expression>& rest_;
  SpareParameters spare_;
  std::map<int, Expression> delays_;
  std::map<int, std::vector<LinearEquation::Distributed>> distributed_;
};

}  // namespace

std::vector<LinearEquation> linearize_equations(const ParsedEquations& parsed,
                                                const std::vector<Expression>& rest,
                                                SpareParameters spare) {
  std::vector<LinearEquation> equations;
  for (std::size_t i = 0; i < parsed.residuals.size(); ++i) {
    equations.push_back(parsed.sources[i].locating_errors(
        [&] { return EquationLinearizer(parsed, rest, spare).run(parsed.residuals[i]); }));
  }
  return equations;
}

}  // namespace rightmost::detail
