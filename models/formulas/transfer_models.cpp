#include "models/formulas/transfer_models.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "models/explained_value.hpp"
#include "models/formulas/chance_cancellation.hpp"
#include "models/formulas/realization.hpp"
#include "models/hash.hpp"

namespace rightmost::detail {
namespace {

using ParameterNames = std::span<const std::string>;

std::string product_text(const Factors& product, ParameterNames names);

std::string factor_text(const Factor& factor, ParameterNames names) {
  std::string sum;
  for (auto summand = factor.summands.rbegin(); summand != factor.summands.rend(); ++summand) {
    std::string what =
        summand->power > 1 ? fmt::format("s^{}", summand->power) : std::string(summand->power, 's');
    if (!is_exactly(summand->delay, 0)) {
      std::string exponent;
      append_summand(exponent, text_of(summand->delay, names), "s");
      what += fmt::format("{}exp(-{})", what.empty() ? "" : "*", exponent);
    }
    const auto& [real, imag] = summand->coefficient;
    std::string coefficient = is_exactly(real, 0) ? "" : text_of(real, names);
    if (!is_exactly(imag, 0)) append_summand(coefficient, text_of(imag, names), "1i");
    append_summand(sum, coefficient.empty() ? "0" : coefficient, what);
  }
  for (const Factors& product : factor.products)
    sum += (sum.empty() ? "" : " + ") + product_text(product, names);
  return sum.empty() ? "0" : sum;
}

std::string product_text(const Factors& product, ParameterNames names) {
  const Factors chain = merged(product);
  if (chain.size() == 1) return factor_text(*chain[0], names);
  std::string text;
  for (const auto& factor : chain)
    text += fmt::format("{}({})", text.empty() ? "" : "*", factor_text(*factor, names));
  return text;
}

/// In parentheses if it has one of these signs outside of any.
std::string bracketed(const std::string& text, std::string_view signs) {
  return has_outer_sign(text, signs) ? "(" + text + ")" : text;
}

FormulaReading::Line fraction_line(const std::string& name, const TransferMatrix::Entry& entry,
                                   ParameterNames names) {
  const std::string above = product_text(entry.value.scaled_numerator(), names);
  const Factors& below = entry.value.denominator;
  return {entry.source.place(0),
          name + " = " +
              (below.empty()
                   ? above
                   : bracketed(above, " ") + "/" + bracketed(product_text(below, names), " */"))};
}

void describe_side(const std::string& name, const TransferMatrix& matrix, ParameterNames names,
                   WrittenForm& form) {
  const bool single = matrix.rows.size() == 1 && matrix.rows[0].size() == 1;
  for (std::size_t i = 0; i < matrix.rows.size(); ++i) {
    for (std::size_t j = 0; j < matrix.rows[i].size(); ++j) {
      form.lines.push_back(fraction_line(
          single ? name : fmt::format("{}({}, {})", name, i + 1, j + 1), matrix.rows[i][j], names));
    }
  }
}

/// The columns of the matrix, or of its transpose, each over its common denominator.
std::vector<TransferColumn> columns_of(const TransferMatrix& matrix, bool transposed) {
  const std::size_t height = transposed ? matrix.rows[0].size() : matrix.rows.size();
  std::vector<TransferColumn> columns(transposed ? matrix.rows.size() : matrix.rows[0].size());
  for (std::size_t j = 0; j < columns.size(); ++j) {
    const auto entry = [&](std::size_t i) -> const Fraction& {
      return (transposed ? matrix.rows[j][i] : matrix.rows[i][j]).value;
    };
    Factors& below = columns[j].denominator;
    for (std::size_t i = 0; i < height; ++i) below = common_multiple(below, entry(i).denominator);
    for (std::size_t i = 0; i < height; ++i) {
      Factors& above = columns[j].numerators.emplace_back(without(below, entry(i).denominator));
      const Factors own = entry(i).scaled_numerator();
      above.insert(above.end(), own.begin(), own.end());
    }
  }
  return columns;
}

int order_of(const TransferMatrix& matrix, bool transposed) {
  int order = 0;
  for (const TransferColumn& column : columns_of(matrix, transposed))
    order += degree_of(column.denominator);
  return order;
}

/// The highest undelayed term, which rules far out on the positive real axis.
struct Asymptote {
  ComplexExpression coefficient;
  int power = 0;
};

Asymptote asymptote_of(const Factors& product);

Asymptote asymptote_of(const Factor& factor) {
  Asymptote highest;
  const auto add = [&](const Asymptote& part) {
    if (part.coefficient.is_zero()) return;
    if (highest.coefficient.is_zero() || part.power > highest.power) {
      highest = part;
    } else if (part.power == highest.power) {
      highest.coefficient = highest.coefficient + part.coefficient;
    }
  };
  for (const Factor::Summand& summand : factor.summands) {
    if (is_exactly(summand.delay, 0)) add({summand.coefficient, summand.power});
  }
  for (const Factors& product : factor.products) add(asymptote_of(product));
  return highest;
}

Asymptote asymptote_of(const Factors& product) {
  Asymptote result{{Expression(1)}};
  for (const auto& factor : product) {
    const Asymptote part = asymptote_of(*factor);
    result = {result.coefficient * part.coefficient, result.power + part.power};
  }
  return result;
}

Asymptote asymptote_of(const Fraction& fraction) {
  const Asymptote above = asymptote_of(fraction.scaled_numerator());
  const Asymptote below = asymptote_of(fraction.denominator);
  return {above.coefficient / below.coefficient, above.power - below.power};
}

void require_causal(const TransferMatrix& matrix) {
  for (const auto& row : matrix.rows) {
    for (const auto& [source, value] : row) {
      for (const auto& factor : value.denominator) {
        if (!asymptote_of(*factor).coefficient.is_zero()) continue;
        throw InputError(factor->summands.empty() ? source.place(0) : factor->summands[0].place,
                         "this is an advance: the output would depend on future input; a delay is "
                         "exp(-tau*s) in the numerator, in '" +
                             excerpt(source.text) + "'");
      }
    }
  }
}

/// A factor that is 1 where I + P C is regular at infinite frequency, and undefined elsewhere.
Expression where_well_posed(const TransferMatrix& plant, const TransferMatrix& controller,
                            const Samples& samples, const std::string& place) {
  struct Path {
    std::size_t row;
    std::size_t column;
    ComplexExpression gain;
  };
  const std::size_t outputs = plant.rows.size();
  std::vector<Path> paths;
  std::vector<int> used;
  Hash identity;
  for (std::size_t i = 0; i < outputs; ++i) {
    for (std::size_t k = 0; k < controller.rows.size(); ++k) {
      const Asymptote first = asymptote_of(plant.rows[i][k].value);
      for (std::size_t j = 0; j < outputs; ++j) {
        const Asymptote second = asymptote_of(controller.rows[k][j].value);
        const ComplexExpression gain = first.coefficient * second.coefficient;
        if (gain.is_zero() || first.power + second.power < 0) continue;
        // A loop gain that grows has no limit to be singular.
        if (first.power + second.power > 0) return Expression(1);
        paths.push_back({i, j, gain});
        identity << gain.real.hash() << gain.imag.hash();
        std::ranges::copy(plus(gain.real, gain.imag).parameters(), std::back_inserter(used));
      }
    }
  }
  const auto is_regular = [paths, outputs](std::span<const double> point) {
    TallyRows sum(outputs, std::vector<Tally>(outputs));
    for (std::size_t i = 0; i < outputs; ++i) sum[i][i] = Tally::of(1);
    for (const Path& path : paths)
      sum[path.row][path.column].add_product(Tally::of(path.gain(point)), Tally::of(1));
    return !is_finite(sum) || rank_of(std::move(sum)) == static_cast<int>(outputs);
  };
  const std::string reason =
      fmt::format("the loop is ill-posed, since {} at infinite frequency",
                  outputs == 1 ? "1 + plant*controller is 0" : "I + plant*controller is singular");
  if (std::ranges::none_of(samples.points(), is_regular)) throw InputError(place, reason);
  return used.empty() ? Expression(1) : one_where(is_regular, used, reason, identity.value());
}

std::string cancellation_text(const ChanceCancellation& chance) {
  const Complex pole = chance.pole;
  return fmt::format("the pole {:.6g}{} cancels at {}, but not throughout", pole.real() + 0.0,
                     pole.imag() == 0 ? "" : fmt::format("{:+.6g}i", pole.imag()), chance.where);
}

/// The roots that its columns add to a loop. A state that a gain of 0 cuts off is still there.
std::vector<HiddenMode> modes_added_by(const TransferMatrix& side,
                                       const std::vector<TransferColumn>& columns,
                                       const ParameterSet& parameters,
                                       std::vector<std::string>& warnings) {
  std::vector<HiddenMode> modes = hidden_modes(columns, Samples(parameters), side.place);
  for (const ChanceCancellation& chance : find_chance_cancellations(columns, modes, parameters)) {
    if (chance.pole.real() >= 0 && chance.pole.imag() >= 0)
      warnings.push_back(fmt::format("{}: {}, so it stays a mode of the loop there", side.place,
                                     cancellation_text(chance)));
  }
  return modes;
}

/// The equations of one loop add up to one, and those of several stay as they are.
Realization realize_loop(const std::vector<TransferColumn>& plant,
                         const std::vector<TransferColumn>& controller) {
  const auto inputs = static_cast<int>(plant.size());
  const auto outputs = static_cast<int>(controller.size());
  if (inputs == 1 && outputs == 1) {
    const auto joined = [](Factors first, const Factors& second) {
      first.insert(first.end(), second.begin(), second.end());
      return first;
    };
    Realization loop(1);
    loop.add(0, 0, joined(plant[0].denominator, controller[0].denominator));
    loop.add(0, 0, joined(plant[0].numerators[0], controller[0].numerators[0]));
    return loop;
  }
  // With P = N/D and C = M/E, the signals are p = u/D and c = y/E: D p + M c = 0 and E c - N p = 0.
  Realization loop(inputs + outputs);
  for (int input = 0; input < inputs; ++input) {
    loop.add(input, input, plant[input].denominator);
    for (int output = 0; output < outputs; ++output) {
      loop.add(input, inputs + output, controller[output].numerators[input]);
      loop.add(inputs + output, input, plant[input].numerators[output], true);
    }
  }
  for (int output = 0; output < outputs; ++output)
    loop.add(inputs + output, inputs + output, controller[output].denominator);
  return loop;
}

/// Calls `use(row, column, monomial)` for each entry of each term, times s to that power.
template <class Use>
void for_each_monomial(const Gain& gain, int power, Use use) {
  for (const Term& term : gain.terms) {
    for (const auto& [row, column, value] : term.matrix.entries) {
      const Expression entry = Expression::leaf(
          {Expression::Op::constant, 0, value, nullptr, term.matrix_error * std::abs(value)});
      const Factor::Summand summand{{times(entry, term.coefficient)},
                                    term.derivative ? 1 : power,
                                    term.delay,
                                    term.delay_place};
      use(row, column, std::make_shared<const Factor>(Factor{{summand}}));
    }
  }
}

/// With N/Q for the functions and p = y/Q: (s E - A) x + B N p = 0 and Q p - C x + D N p = 0.
Realization realize_loop(const StateSpace& matrices, const std::vector<TransferColumn>& functions,
                         const std::string& place) {
  const int states = matrices.a.rows;
  const auto outputs = static_cast<int>(functions.size());
  Realization loop(states + outputs);
  const auto add = [&](const Gain& gain, int first_row, int power, bool negated) {
    for_each_monomial(gain, power, [&](int row, int column, const auto& monomial) {
      loop.add(first_row + row, column, {monomial}, negated);
    });
  };
  const auto add_fed_back = [&](const Gain& gain, int first_row) {
    for_each_monomial(gain, 0, [&](int row, int input, const auto& monomial) {
      for (int output = 0; output < outputs; ++output) {
        Factors product = functions[output].numerators[input];
        product.push_back(monomial);
        loop.add(first_row + row, states + output, product);
      }
    });
  };
  add(matrices.e.terms.empty() ? identity_gain(states, place) : matrices.e, 0, 1, false);
  add(matrices.a, 0, 0, true);
  add(matrices.c, states, 0, true);
  add_fed_back(matrices.b, 0);
  add_fed_back(matrices.d, states);
  for (int output = 0; output < outputs; ++output)
    loop.add(states + output, states + output, functions[output].denominator);
  return loop;
}

}  // namespace

WrittenForm characteristic_model(const TransferMatrix::Entry& function,
                                 const ParameterSet& parameters) {
  const Fraction& value = function.value;
  if (value.gain.is_zero()) function.source.fail(0, "the function is zero for every s");
  if (std::ranges::all_of(value.numerator, [](const auto& factor) {
        return factor->is_monomial() && factor->degree() == 0;
      })) {
    function.source.fail(0, "the function has no zeros; for a loop gain L, write 1 + L");
  }
  const std::string place = function.source.place(0);
  const Samples samples(parameters);
  const std::vector<TransferColumn> column{{value.denominator, {value.numerator}}};
  const std::vector<HiddenMode> modes = hidden_modes(column, samples, place);
  // A gain moves no root, unless it is zero or undefined. Its real part may well be zero.
  const bool scaled = value.gain.is_real() && !value.gain.real.constant();
  Realization realization(1);
  realization.add(0, 0, scaled ? value.scaled_numerator() : value.numerator);
  WrittenForm form{{{fraction_line("function", function, parameters.names())}},
                   first_order_model(realization.system(modes), samples, place)};
  describe_added_roots(form, parameters);
  for (const ChanceCancellation& chance : find_chance_cancellations(column, modes, parameters)) {
    for (const KnownRoot& root :
         realization.system(modes_by_chance(column, modes, chance, parameters)).added_roots)
      form.model.added_roots.push_back({root.real, root.imag, true});
    form.lines.push_back({place, cancellation_text(chance) + "; where it does, it is no root"});
  }
  return form;
}

WrittenForm feedback_model(const TransferMatrix& plant, const TransferMatrix& controller,
                           const ParameterSet& parameters, const std::string& place) {
  const Samples samples(parameters);
  require_causal(plant);
  require_causal(controller);
  const Expression well_posed = where_well_posed(plant, controller, samples, place);
  // The loop of the transposes has the same modes, and may need fewer states.
  const bool transposed = order_of(plant, true) + order_of(controller, true) <
                          order_of(plant, false) + order_of(controller, false);
  const std::vector<TransferColumn> forward = columns_of(plant, transposed);
  const std::vector<TransferColumn> backward = columns_of(controller, transposed);
  WrittenForm form;
  std::vector<HiddenMode> modes = modes_added_by(plant, forward, parameters, form.warnings);
  std::ranges::move(modes_added_by(controller, backward, parameters, form.warnings),
                    std::back_inserter(modes));
  LinearSystem system = realize_loop(forward, backward).system(modes);
  for (LinearSystem::Entry& entry : system.entries) {
    if (entry.row == 0) entry.coefficient = times(well_posed, entry.coefficient);
  }

  form.model = first_order_model(std::move(system), samples, place);
  describe_side("plant", plant, parameters.names(), form);
  describe_side("controller", controller, parameters.names(), form);
  describe_added_roots(form, parameters);
  return form;
}

WrittenForm feedback_model(const StateSpace& matrices, const TransferMatrix& functions,
                           const std::string& name, const ParameterSet& parameters,
                           const std::string& place) {
  const Samples samples(parameters);
  require_causal(functions);
  require_signals(matrices.a.rows, place);
  const std::vector<TransferColumn> columns = columns_of(functions, false);
  WrittenForm form;
  const std::vector<HiddenMode> modes =
      modes_added_by(functions, columns, parameters, form.warnings);
  form.model =
      first_order_model(realize_loop(matrices, columns, place).system(modes), samples, place);
  describe_side(name, functions, parameters.names(), form);
  describe_added_roots(form, parameters);
  return form;
}

}  // namespace rightmost::detail
