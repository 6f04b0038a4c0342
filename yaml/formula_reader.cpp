#include "yaml/formula_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "models/formulas/equation_model.hpp"
#include "models/formulas/transfer_models.hpp"
#include "models/formulas/transfer_parser.hpp"
#include "yaml/loop_reader.hpp"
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
    for (const auto& [place, text] : form.lines)
      scope.log.inputs.push_back(fmt::format("{}: {}", place, text));
    std::ranges::move(form.warnings, std::back_inserter(scope.log.warnings));
    scope.formulas = {std::move(form.lines), std::move(form.equilibrium)};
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

/// The plant or the controller of a loop: matrices if it is a map, and else transfer functions.
struct LoopSide {
  LoopSide(const Node& loop, const std::string& name, const Scope& scope)
      : has_matrices(loop.require(name).kind == Node::Kind::map) {
    if (has_matrices) {
      matrices = read_state_space(loop.require(name), scope, "the " + name);
    } else {
      functions = read_transfer_matrix(loop.require(name), scope, Samples(scope.parameters));
    }
  }

  [[nodiscard]] Index inputs() const {
    return has_matrices ? matrices.b.columns : std::ssize(functions.rows[0]);
  }
  [[nodiscard]] Index outputs() const {
    return has_matrices ? matrices.c.rows : std::ssize(functions.rows);
  }

  /// Puts sign exp(-s delay) in front of each input.
  void scale_inputs(double sign, const Expression& delay, const std::string& place) {
    const Fraction factor = Fraction::of({{{{Expression(sign)}, 0, delay, place}}});
    for (auto& row : functions.rows) {
      for (TransferMatrix::Entry& entry : row) entry.value = entry.value * factor;
    }
    if (!has_matrices) return;
    Gain gain = identity_gain(matrices.b.columns, place);
    gain.terms[0].coefficient = Expression(sign);
    gain.terms[0].delay = delay;
    matrices.b = matrices.b * gain;
    matrices.d = matrices.d * gain;
  }

  bool has_matrices;
  StateSpace matrices;
  TransferMatrix functions;
};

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
  node.allow_keys({"kind", "plant", "controller", "delay"}, "a feedback loop");
  LoopSide plant(node, "plant", scope);
  LoopSide controller(node, "controller", scope);
  if (controller.outputs() != plant.inputs() || controller.inputs() != plant.outputs()) {
    node.require("controller")
        .fail(fmt::format(
            "the plant is {0} x {1}, so the controller must be {1} x {0}, and is {2} x {3}",
            plant.outputs(), plant.inputs(), controller.outputs(), controller.inputs()));
  }
  return made_from_formulas(node, scope, [&]() -> WrittenForm {
    if (const Node* delay = node.find("delay"))
      plant.scale_inputs(1, read_expression(*delay, scope.symbols), delay->place());
    const std::string place = node.place();
    if (plant.has_matrices && controller.has_matrices) {
      controller.scale_inputs(-1, {}, place);
      return {{}, close_loop(plant.matrices, controller.matrices, place)};
    }
    if (plant.has_matrices)
      return feedback_model(plant.matrices, controller.functions, "controller", scope.parameters,
                            place);
    if (controller.has_matrices)
      return feedback_model(controller.matrices, plant.functions, "plant", scope.parameters, place);
    return feedback_model(plant.functions, controller.functions, scope.parameters, place);
  });
}

}  // namespace rightmost::detail
