#include "yaml/loop_reader.hpp"

#include <fmt/core.h>

#include "models/interval_functions.hpp"
#include "models/limits.hpp"
#include "yaml/matrix_reader.hpp"
#include "yaml/numbers.hpp"
#include "yaml/parameter_reader.hpp"
#include "yaml/pasted_matrix.hpp"

namespace rightmost::detail {
namespace {

void expect_shape(const Node& node, const Gain& gain, int rows, int columns,
                  std::string_view name) {
  if (gain.rows == rows && gain.columns == columns) return;
  node.fail(fmt::format("{} must be {} x {}, and is {} x {}", name, rows, columns, gain.rows,
                        gain.columns));
}

/// With B or C zero, the dynamics of a controller have no gradient, so B does not start at zero.
double default_start(char letter, int row, int column) {
  if (letter == 'A') return row == column ? -(1.0 + row) : 0.0;
  return letter == 'B' ? 1.0 : 0.0;
}

Expression read_controller_entry(const Node* entry, char letter, int row, int column,
                                 Scope& scope) {
  const std::string name = fmt::format("{}c_{}_{}", letter, row + 1, column + 1);
  const bool is_free = entry == nullptr || entry->text == "free" || entry->kind == Node::Kind::map;
  if (!is_free) return read_expression(*entry, scope.symbols);
  scope.unclaimed.erase(name);
  if (scope.symbols.contains(name)) return scope.symbols.at(name);
  if (entry != nullptr && entry->kind == Node::Kind::map) {
    read_design_variable(name, *entry, scope);
  } else {
    add_design_variable(name, default_start(letter, row, column), -kInfinity, kInfinity, scope);
  }
  return scope.symbols.at(name);
}

/// Only rows can hold design variables. The other forms are those of the plant.
bool is_written_as_rows(const Node& matrix) {
  return pasted_rows(matrix) || (matrix.kind == Node::Kind::list &&
                                 (matrix.items.empty() || matrix.items[0].kind != Node::Kind::map));
}

Gain read_fixed_gain(const Node& node, const Scope& scope) {
  if (node.text == "free") node.fail("to make all entries free, leave the matrix out");
  Gain gain = read_gain(node, scope);
  for (const Term& term : gain.terms) {
    if (term.derivative) node.fail("a controller has no terms with 'derivative: true'");
  }
  return gain;
}

Gain read_controller_matrix(const Node& controller, char letter, int rows, int columns,
                            Scope& scope) {
  const Node* matrix = controller.find(std::string(1, letter));
  if (matrix != nullptr && !is_written_as_rows(*matrix)) {
    Gain gain = read_fixed_gain(*matrix, scope);
    expect_shape(*matrix, gain, rows, columns, fmt::format("the controller's {}", letter));
    return gain;
  }
  const auto pasted = matrix == nullptr ? std::nullopt : pasted_rows(*matrix);
  if (pasted) matrix = &*pasted;
  if (Index{rows} * columns > kMostControllerEntries)
    controller.fail(fmt::format("the controller's {} is {} x {}; the limit is {} entries", letter,
                                rows, columns, kMostControllerEntries));
  const auto has_length = [](const Node& node, int length) {
    return node.kind == Node::Kind::list && std::ssize(node.items) == length;
  };
  const std::string shape = fmt::format(
      "the controller's {} must be a list of {} rows with {} entries each", letter, rows, columns);
  if (matrix != nullptr && !has_length(*matrix, rows)) matrix->fail(shape);
  Gain gain{rows, columns, {}};
  for (int row = 0; row < rows; ++row) {
    if (matrix != nullptr && !has_length(matrix->items[row], columns))
      matrix->items[row].fail(shape);
    for (int column = 0; column < columns; ++column) {
      const Node* entry = matrix == nullptr ? nullptr : &matrix->items[row].items[column];
      const Expression value = read_controller_entry(entry, letter, row, column, scope);
      const std::string place = (entry == nullptr ? controller : *entry).place();
      if (!is_exactly_zero(value))
        gain.terms.push_back({{0, {{row, column, 1.0}}}, value, Expression(), false, place, place});
    }
  }
  return gain;
}

StateSpace read_controller(const Node& node, int inputs, int outputs, Scope& scope) {
  node.allow_keys({"order", "A", "B", "C", "D", "delay"}, "the controller");
  constexpr Index kHighestOrder = 100;
  const Node* given = node.find("order");
  const Node* dynamics = node.find("A");
  StateSpace controller;
  int order = 0;
  const bool is_fixed = dynamics != nullptr && !is_written_as_rows(*dynamics);
  if (is_fixed) {
    controller.a = read_fixed_gain(*dynamics, scope);
    order = controller.a.rows;
  } else if (dynamics != nullptr) {
    order = static_cast<int>(pasted_rows(*dynamics).value_or(*dynamics).items.size());
  }
  if (given != nullptr)
    order = static_cast<int>(read_integer(*given, scope.constants, 0, kHighestOrder, "order"));
  if (order == 0) node.allow_keys({"order", "D", "delay"}, "a controller of order 0");
  if (is_fixed) {
    expect_shape(*dynamics, controller.a, order, order, "the controller's A");
  } else {
    controller.a = read_controller_matrix(node, 'A', order, order, scope);
  }
  controller.b = read_controller_matrix(node, 'B', order, outputs, scope);
  controller.c = read_controller_matrix(node, 'C', inputs, order, scope);
  controller.d = read_controller_matrix(node, 'D', inputs, outputs, scope);
  if (const Node* delay = node.find("delay")) {
    const Expression value = read_expression(*delay, scope.symbols);
    if (value.constant().value_or(0) < 0)
      delay->fail(fmt::format("the delay is negative ({})", delay->text));
    for (Gain* gain : {&controller.c, &controller.d}) {
      for (Term& term : gain->terms) {
        if (term.delay.constant()) term.delay_place = delay->place();
        term.delay = term.delay.is_zero()
                         ? value
                         : Expression::apply(Expression::Op::add, term.delay, value);
      }
    }
  }
  return controller;
}

}  // namespace

StateSpace read_state_space(const Node& node, const Scope& scope, std::string_view what) {
  node.allow_keys({"A", "B", "C", "D", "mass"}, what);
  StateSpace system;
  system.a = read_gain(node.require("A"), scope);
  const int states = system.a.rows;
  expect_shape(node.require("A"), system.a, states, states, "A");
  system.b = read_gain(node.require("B"), scope, FreeSide::columns);
  expect_shape(node.require("B"), system.b, states, system.b.columns, "B");
  system.c = identity_gain(states, node.place());
  if (const Node* c = node.find("C")) {
    system.c = read_gain(*c, scope, FreeSide::rows);
    expect_shape(*c, system.c, system.c.rows, states, "C");
  }
  system.d = {system.c.rows, system.b.columns, {}};
  if (const Node* d = node.find("D")) {
    system.d = read_gain(*d, scope);
    expect_shape(*d, system.d, system.c.rows, system.b.columns, "D");
  }
  for (const Gain* gain : {&system.b, &system.c, &system.d}) {
    for (const Term& term : gain->terms) {
      if (term.derivative) node.fail("only terms of A can have 'derivative: true'");
    }
  }
  if (const Node* mass = node.find("mass")) {
    system.e = read_gain(*mass, scope);
    expect_shape(*mass, system.e, states, states, "the mass matrix");
  }
  return system;
}

Model read_closed_loop(const Node& node, Scope& scope) {
  node.allow_keys({"kind", "plant", "controller"}, "a closed-loop model");
  const StateSpace plant = read_state_space(node.require("plant"), scope, "the plant");
  return close_loop(
      plant, read_controller(node.require("controller"), plant.b.columns, plant.c.rows, scope),
      node.place());
}

}  // namespace rightmost::detail
