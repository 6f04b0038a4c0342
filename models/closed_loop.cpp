#include "models/closed_loop.hpp"

#include <algorithm>
#include <map>

#include "models/interval.hpp"
#include "models/limits.hpp"

namespace rightmost::detail {
namespace {

Expression sum_of_delays(const Expression& first, const Expression& second) {
  if (first.is_zero() || second.is_zero()) return first.is_zero() ? second : first;
  return Expression::apply(Expression::Op::add, std::min(first, second), std::max(first, second));
}

double entries_of_product(const Gain& left, const Gain& right) {
  std::vector<double> in_row(right.rows);
  for (const Term& term : right.terms) {
    for (const auto& entry : term.matrix.entries) ++in_row[entry.row];
  }
  double count = 0;
  for (const Term& term : left.terms) {
    for (const auto& entry : term.matrix.entries) count += in_row[entry.column];
  }
  return count;
}

/// Whether the product of two numbers as written is their rounded product as written.
bool is_exact_product(double a, double b) {
  return std::abs(a) == 1 || std::abs(b) == 1 ||
         ((as_written(a) * as_written(b)).is_point() && as_written(a * b).is_point());
}

enum class Role { state, negated_state, mass };

void put(Model& model, const Gain& gain, int first_row, int first_column, Role role = Role::state) {
  for (Term term : gain.terms) {
    term.matrix.size = model.size;
    for (auto& entry : term.matrix.entries) {
      entry.row += first_row;
      entry.column += first_column;
    }
    if (role != Role::state) term.coefficient = -term.coefficient;
    term.derivative = term.derivative || role == Role::mass;
    model.terms.push_back(std::move(term));
  }
}

}  // namespace

Gain operator*(const Gain& left, const Gain& right) {
  if (!left.terms.empty()) require_entries(entries_of_product(left, right), left.terms[0].place);
  Gain product{left.rows, right.columns, {}};
  for (const Term& second : right.terms) {
    std::multimap<int, SparseMatrix::Entry> by_row;
    for (const auto& entry : second.matrix.entries) by_row.emplace(entry.row, entry);
    for (const Term& first : left.terms) {
      Term term{{},
                first.coefficient * second.coefficient,
                sum_of_delays(first.delay, second.delay),
                false,
                first.coefficient.constant() ? second.place : first.place,
                first.delay.constant() >= 0.0 ? second.delay_place : first.delay_place};
      term.is_correction = first.is_correction || second.is_correction;
      bool exact = true;
      for (const auto& [row, inner, value] : first.matrix.entries) {
        for (auto [match, end] = by_row.equal_range(inner); match != end; ++match) {
          term.matrix.entries.push_back({row, match->second.column, value * match->second.value});
          exact = exact && is_exact_product(value, match->second.value);
        }
      }
      term.matrix_error =
          (first.matrix_error + second.matrix_error) * kRoundUp + (exact ? 0 : 2 * kEpsilon);
      if (!term.matrix.entries.empty()) product.terms.push_back(std::move(term));
    }
  }
  return product;
}

Gain identity_gain(int size, const std::string& place) {
  return {size,
          size,
          {{SparseMatrix::identity(size, {0, size}), Expression(1), Expression(), false, place,
            place}}};
}

Model close_loop(const StateSpace& plant, const StateSpace& controller, const std::string& place) {
  const int states = plant.a.rows;
  const int order = controller.a.rows;
  // Feedthrough on both sides is an algebraic loop, and the input must become a variable.
  const bool algebraic_loop = !(controller.d * plant.d).terms.empty();
  const int inputs = algebraic_loop ? plant.b.columns : 0;
  Model model{ModelKind::delay, states + order + inputs, {}, place};
  put(model, plant.e.terms.empty() ? identity_gain(states, place) : plant.e, 0, 0, Role::mass);
  put(model, controller.e.terms.empty() ? identity_gain(order, place) : controller.e, states,
      states, Role::mass);
  put(model, plant.a, 0, 0);
  put(model, controller.a, states, states);
  put(model, controller.b * plant.c, states, 0);

  if (algebraic_loop) {
    const int input = states + order;
    put(model, plant.b, 0, input);
    put(model, controller.b * plant.d, states, input);
    put(model, controller.d * plant.c, input, 0);
    put(model, controller.c, input, states);
    put(model, controller.d * plant.d, input, input);
    put(model, identity_gain(inputs, place), input, input, Role::negated_state);
  } else {
    put(model, plant.b * (controller.d * plant.c), 0, 0);
    put(model, plant.b * controller.c, 0, states);
    put(model, controller.b * plant.d * (controller.d * plant.c), states, 0);
    put(model, controller.b * plant.d * controller.c, states, states);
  }
  return model;
}

}  // namespace rightmost::detail
