#include "yaml/model_reader.hpp"

#include <fmt/core.h>

#include "models/limits.hpp"
#include "models/pde_models.hpp"
#include "models/quasipolynomial.hpp"
#include "rightmost/error.hpp"
#include "yaml/formula_reader.hpp"
#include "yaml/loop_reader.hpp"
#include "yaml/matrix_reader.hpp"
#include "yaml/numbers.hpp"
#include "yaml/pasted_matrix.hpp"

namespace rightmost::detail {
namespace {

void add_terms(Model& model, Gain gain) {
  for (Term& term : gain.terms) {
    term.matrix.size = model.size;
    model.terms.push_back(std::move(term));
  }
}

void add_mass(Model& model, const Node& node, const Scope& scope) {
  Gain mass = read_gain(node, scope);
  if (mass.rows != model.size || mass.columns != model.size) {
    node.fail(fmt::format("the mass matrix is {} x {}, but the terms are {} x {}", mass.rows,
                          mass.columns, model.size, model.size));
  }
  for (Term& term : mass.terms) {
    if (term.derivative || !term.delay.is_zero())
      node.fail("a mass matrix has no delay and no derivative; use a term with 'derivative: true'");
    term.coefficient = -term.coefficient;
    term.derivative = true;
  }
  add_terms(model, std::move(mass));
}

Model read_terms(const Node& node, ModelKind kind, const Scope& scope) {
  node.allow_keys({"kind", "terms", "mass"}, "the model");
  Model model{kind, 0, {}, node.place()};
  for (const Node& item : node.require("terms").list("terms")) {
    Gain gain = read_term(item, scope);
    if (gain.rows != gain.columns)
      item.fail(fmt::format("the matrix must be square, and is {} x {}", gain.rows, gain.columns));
    if (model.size > 0 && gain.rows != model.size)
      item.fail(
          fmt::format("this term has size {}, but the first has size {}", gain.rows, model.size));
    for (const Term& term : gain.terms) {
      if (kind == ModelKind::matrix && (term.derivative || !term.delay.is_zero())) {
        item.fail("a term of a matrix model has no delay and no derivative; use 'kind: delay'");
      }
    }
    model.size = gain.rows;
    add_terms(model, std::move(gain));
  }
  if (const Node* mass = node.find("mass")) {
    add_mass(model, *mass, scope);
  } else {
    model.add_identity_mass();
  }
  return model;
}

Coefficient read_coefficient(const Node& parent, std::string_view key, double fallback,
                             const Scope& scope) {
  const Node* node = parent.find(key);
  if (node == nullptr) return {Expression(fallback), parent.place()};
  return {read_expression(*node, scope.symbols), node->place()};
}

Model read_quasipolynomial(const Node& node, const Scope& scope) {
  node.allow_keys({"kind", "terms"}, "a quasi-polynomial");
  std::vector<Monomial> monomials;
  for (const Node& term : node.require("terms").list("terms")) {
    term.allow_keys({"coefficients", "delay", "coefficient"}, "a term of a quasi-polynomial");
    const Coefficient delay = read_coefficient(term, "delay", 0, scope);
    const Coefficient factor = read_coefficient(term, "coefficient", 1, scope);
    if (pasted_rows(term.require("coefficients"))) {
      term.require("coefficients")
          .fail(
              "separate the coefficients by commas, in ascending powers, which is the reverse of "
              "MATLAB's order");
    }
    int power = 0;
    std::string shown;
    for (const Node& item : term.require("coefficients").list("coefficients")) {
      if (power > kMaxQuasipolynomialDegree)
        item.fail(fmt::format("the degree can be at most {}", kMaxQuasipolynomialDegree));
      shown += fmt::format("{}({}) s^{}", power == 0 ? "" : " + ", excerpt(item.text), power);
      monomials.push_back({factor.value * read_expression(item, scope.symbols), power++,
                           delay.value, item.place(), delay.place});
    }
    scope.log.inputs.push_back(term.require("coefficients").place() + ": " + shown);
  }
  return companion_model(monomials, node.place());
}

struct Grid {
  int side;
  std::optional<RowRange> rows;
};

Grid read_grid(const Node& model, const Scope& scope, const RowChoice& rows_to_build) {
  const Node& node = model.require("grid");
  const Index side =
      read_integer(node, scope.constants, 1, static_cast<Index>(std::sqrt(kMostStates)), "grid");
  const auto rows = rows_to_build(side * side);
  const auto states = static_cast<double>(side * side);
  require_states(states, node.place(), "a model",
                 rows ? static_cast<double>(rows->size()) / states : 1);
  return {static_cast<int>(side), rows};
}

}  // namespace

Model read_model(const Node& node, Scope& scope, const RowChoice& rows_to_build) {
  if (node.kind != Node::Kind::map) node.fail("the model must be a map with the key 'kind'");
  const Node& kind = node.require("kind");
  (void)kind.choice({"delay", "quasipolynomial", "matrix", "convection-diffusion",
                     "delayed-diffusion", "closed-loop", "equations", "characteristic", "feedback"},
                    "kind of model");
  const auto coefficient = [&](std::string_view key, double fallback) {
    return read_coefficient(node, key, fallback, scope);
  };

  if (kind.text == "convection-diffusion") {
    node.allow_keys({"kind", "grid", "c1", "c2", "d11", "d22", "d12"},
                    "a convection-diffusion model");
    const auto [grid, rows] = read_grid(node, scope, rows_to_build);
    return discretize(
        ConvectionDiffusion{grid, coefficient("c1", 0), coefficient("c2", 0), coefficient("d11", 1),
                            coefficient("d22", 1), coefficient("d12", 0)},
        node.place(), rows);
  }
  if (kind.text == "delayed-diffusion") {
    node.allow_keys({"kind", "grid", "diffusion", "reaction", "feedback", "delay"},
                    "a delayed-diffusion model");
    const auto [grid, rows] = read_grid(node, scope, rows_to_build);
    return discretize(
        DelayedDiffusion{grid, coefficient("diffusion", 1), coefficient("reaction", 0),
                         coefficient("feedback", 0), coefficient("delay", 1)},
        node.place(), rows);
  }
  if (kind.text == "quasipolynomial") return read_quasipolynomial(node, scope);
  if (kind.text == "equations") return read_equations(node, scope);
  if (kind.text == "characteristic") return read_characteristic(node, scope);
  if (kind.text == "feedback") return read_feedback(node, scope);
  if (kind.text == "closed-loop") return read_closed_loop(node, scope);
  return read_terms(node, kind.text == "matrix" ? ModelKind::matrix : ModelKind::delay, scope);
}

}  // namespace rightmost::detail
