#include "yaml/formula_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "models/formulas/equation_model.hpp"
#include "models/formulas/transfer_models.hpp"
#include "models/formulas/transfer_parser.hpp"
#include "yaml/numbers.hpp"

namespace rightmost::detail {
namespace {

FormulaText formula_of(const Node& node, std::string_view what) {
  if (node.kind != Node::Kind::scalar) node.fail(fmt::format("expected {}", what));
  return {node.text,
          [&node](std::size_t offset) { return node.place(offset + (node.quoted ? 1 : 0)); }};
}

/// Runs `make`, and hands on what it has to tell.
template <class Make>
Model made_from_formulas(const Node& node, Scope& scope, Make make) {
  try {
    WrittenForm form = make();
    std::ranges::move(form.lines, std::back_inserter(scope.log.inputs));
    std::ranges::move(form.warnings, std::back_inserter(scope.log.warnings));
    scope.equilibrium = std::move(form.equilibrium);
    return std::move(form.model);
  } catch (const std::length_error& error) {
    node.fail(error.what());
  }
}

std::vector<Expression> read_guess(const Node* node, const std::vector<std::string>& unknowns,
                                   const Scope& scope) {
  std::vector<Expression> guess(unknowns.size());
  if (node == nullptr) return guess;
  if (node->kind != Node::Kind::map)
    node->fail(fmt::format("the equilibrium is a map from unknowns to guesses, as in {{{}: 1}}",
                           unknowns[0]));
  for (std::size_t i = 0; i < node->keys.size(); ++i) {
    const Node& key = node->keys[i];
    const auto unknown = std::ranges::find(unknowns, key.text) - unknowns.begin();
    if (unknown == std::ssize(unknowns)) {
      key.fail(fmt::format("the equations have no unknown '{}'{}", excerpt(key.text),
                           suggestions(key.text, {unknowns.begin(), unknowns.end()})));
    }
    guess[unknown] = read_expression(node->items[i], scope.symbols);
  }
  return guess;
}

TransferMatrix::Entry read_transfer_function(const Node& node, const Scope& scope,
                                             const Samples& samples) {
  FormulaText source = formula_of(node, "a function of s, as in exp(-2*s)/(5*s + 1)");
  Fraction value = parse_transfer_function(source, scope.symbols, samples);
  return {std::move(source), std::move(value)};
}

TransferMatrix read_transfer_matrix(const Node& node, const Scope& scope, const Samples& samples) {
  // Cancellations are looked for in dense matrices, for each pole.
  constexpr std::size_t kMostChannels = 20;
  if (node.kind == Node::Kind::map)
    node.fail(
        "expected a function of s, or rows of such; for matrices A, B and C, use 'kind: "
        "closed-loop'");
  if (node.kind != Node::Kind::list)
    return {{{read_transfer_function(node, scope, samples)}}, node.place()};
  TransferMatrix matrix{{}, node.place()};
  for (const Node& row : node.list("a transfer matrix")) {
    if (row.kind != Node::Kind::list)
      row.fail("a transfer matrix is a list of rows, as in [[1/s, 0], [0, 1/s]]");
    if (row.list("a row").size() != node.items[0].items.size()) {
      row.fail(fmt::format("the matrix is ragged: this row has {} entries, and the first has {}",
                           row.items.size(), node.items[0].items.size()));
    }
    if (std::max(row.items.size(), node.items.size()) > kMostChannels)
      node.fail(
          fmt::format("a transfer matrix can have at most {} rows and columns", kMostChannels));
    auto& entries = matrix.rows.emplace_back();
    for (const Node& entry : row.items)
      entries.push_back(read_transfer_function(entry, scope, samples));
  }
  return matrix;
}

}  // namespace

Model read_equations(const Node& node, Scope& scope) {
  node.allow_keys({"kind", "equations", "equilibrium"}, "a model of equations");
  const Node& list = node.require("equations");
  std::vector<FormulaText> equations;
  for (const Node& item :
       list.kind == Node::Kind::scalar ? std::span(&list, 1) : std::span(list.list("equations"))) {
    equations.push_back(formula_of(item, "an equation, as in x' = -x(t - 1)"));
  }
  return made_from_formulas(list, scope, [&] {
    const auto guess = [&](const std::vector<std::string>& unknowns) {
      return read_guess(node.find("equilibrium"), unknowns, scope);
    };
    return equation_model(std::move(equations), scope.symbols, scope.parameters, guess,
                          list.place());
  });
}

Model read_characteristic(const Node& node, Scope& scope) {
  node.allow_keys({"kind", "function"}, "a characteristic function");
  const Node& function = node.require("function");
  return made_from_formulas(function, scope, [&] {
    return characteristic_model(read_transfer_function(function, scope, Samples(scope.parameters)),
                                scope.parameters);
  });
}

Model read_feedback(const Node& node, Scope& scope) {
  node.allow_keys({"kind", "plant", "controller"}, "a feedback loop");
  const Samples samples(scope.parameters);
  const TransferMatrix plant = read_transfer_matrix(node.require("plant"), scope, samples);
  const TransferMatrix controller =
      read_transfer_matrix(node.require("controller"), scope, samples);
  if (controller.rows.size() != plant.rows[0].size() ||
      controller.rows[0].size() != plant.rows.size()) {
    node.require("controller")
        .fail(fmt::format(
            "the plant is {0} x {1}, so the controller must be {1} x {0}, and is {2} x {3}",
            plant.rows.size(), plant.rows[0].size(), controller.rows.size(),
            controller.rows[0].size()));
  }
  return made_from_formulas(node, scope, [&] {
    return feedback_model(plant, controller, scope.parameters, node.place());
  });
}

}  // namespace rightmost::detail
