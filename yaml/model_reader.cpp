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

/// The terms of a model, and those that i multiplies.
struct ComplexModel {
  Model real;
  std::vector<Term> imaginary = {};

  void add(ComplexGain gain) {
    for (auto [from, to] :
         {std::pair(&gain.real.terms, &real.terms), {&gain.imaginary, &imaginary}}) {
      for (Term& term : *from) {
        term.matrix.size = real.size;
        to->push_back(std::move(term));
      }
    }
  }
};

ComplexGain read_mass(const Node& node, int size, const Scope& scope) {
  ComplexGain mass = read_complex_gain(node, scope);
  if (mass.real.rows != size || mass.real.columns != size) {
    node.fail(fmt::format("the mass matrix is {} x {}, but the terms are {} x {}", mass.real.rows,
                          mass.real.columns, size, size));
  }
  for (std::vector<Term>* terms : {&mass.real.terms, &mass.imaginary}) {
    for (Term& term : *terms) {
      if (term.derivative || !term.delay.is_zero())
        node.fail(
            "a mass matrix has no delay and no derivative; use a term with 'derivative: true'");
      term.coefficient = -term.coefficient;
      term.derivative = true;
    }
  }
  return mass;
}

/// The real equivalent of a complex model has its roots and their conjugates.
Model made_real(ComplexModel parts, const Node& node, const Scope& scope) {
  Model model = std::move(parts.real);
  if (parts.imaginary.empty()) return model;
  const Node* target = scope.document.root.find("target");
  if (const Node* point =
          target != nullptr && target->kind == Node::Kind::map ? target->find("nearest") : nullptr;
      point != nullptr && read_complex(*point, scope.constants).imag() != 0) {
    point->fail(
        "the eigenvalues of a complex model are not told from their conjugates, so the point must "
        "be real; shift the model by an imaginary multiple of its mass instead");
  }
  require_states(2.0 * model.size, node.place(), "a complex model");
  const SparseMatrix zero{model.size, {}};
  for (Term& term : model.terms) term.matrix = real_equivalent(term.matrix, zero);
  for (Term& term : parts.imaginary) {
    term.matrix = real_equivalent(zero, term.matrix);
    model.terms.push_back(std::move(term));
  }
  model.size *= 2;
  scope.log.warnings.push_back(fmt::format(
      "{}: the model is complex, and is solved as a real one of {} states, which also has the "
      "conjugate of each eigenvalue; so the sign of an imaginary part says nothing",
      node.place(), model.size));
  return model;
}

Model read_terms(const Node& node, ModelKind kind, const Scope& scope) {
  node.allow_keys({"kind", "terms", "mass"}, "the model");
  ComplexModel parts{{kind, 0, {}, node.place()}};
  Model& model = parts.real;
  for (const Node& item : node.require("terms").list("terms")) {
    ComplexGain read = read_complex_term(item, scope);
    const Gain& gain = read.real;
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
    parts.add(std::move(read));
  }
  if (const Node* mass = node.find("mass")) {
    parts.add(read_mass(*mass, model.size, scope));
  } else {
    model.add_identity_mass();
  }
  return made_real(std::move(parts), node, scope);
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
