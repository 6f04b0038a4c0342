#include "models/model.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <tuple>

#include "models/product_form.hpp"
#include "rightmost/error.hpp"

namespace rightmost::detail {
namespace {

/// Throws at the first point where the value is not finite or is below `least`. Only the axes
/// that the expression depends on are visited.
void check_range(const Expression& expression, const ParameterSet& parameters, double least,
                 const std::string& place, const char* what) {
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
  std::vector<double> values = parameters.values_at(0);
  for (Index combination = 0; combination < combinations; ++combination) {
    Index rest = combination;
    for (const auto* axis : axes) {
      axis->write(rest % axis->size(), values);
      rest /= axis->size();
    }
    const double value = expression(values);
    if (std::isfinite(value) && value >= least) continue;
    std::string where;
    for (const int index : used) {
      where += fmt::format("{} {} = {}", where.empty() ? " at" : ",", parameters.names()[index],
                           values[index]);
    }
    throw InputError(place,
                     fmt::format("the {} is {} ({}){}", what,
                                 std::isfinite(value) ? "negative" : "not finite", value, where));
  }
}

/// All ranks must keep the same terms, even one that has no entry in their rows.
bool is_known_zero(const Model& model, const Term& term) {
  return !model.own_rows && term.matrix.entries.empty();
}

}  // namespace

Complex term_weight(double coefficient, double delay, bool derivative, Complex s) {
  const Complex weight = delay == 0 ? coefficient : coefficient * std::exp(-s * delay);
  return derivative ? weight * s : weight;
}

Complex Term::weight(std::span<const double> values, Complex s) const {
  return term_weight(coefficient(values), delay(values), derivative, s);
}

void Model::add_identity_mass() {
  terms.push_back({SparseMatrix::identity(size, stored_rows()), Expression(-1), Expression(), true,
                   place, place});
}

bool Model::has_identity_mass() const {
  SparseMatrix difference = SparseMatrix::identity(size, stored_rows());
  for (const Term& term : terms) {
    if (!term.derivative) continue;
    const auto coefficient = term.coefficient.constant();
    if (!coefficient || !term.delay.is_zero()) return false;
    difference.add(*coefficient, term.matrix);
  }
  difference.compress();
  return difference.entries.empty();
}

bool Model::has_delayed_derivative() const {
  return std::any_of(terms.begin(), terms.end(),
                     [](const Term& term) { return term.derivative && !term.delay.is_zero(); });
}

Model bind_fixed(const Model& model, const ParameterSet& parameters) {
  const auto fixed = parameters.fixed();
  Model bound = model.blank();
  for (Term term : model.terms) {
    term.coefficient = term.coefficient.bind(fixed);
    term.delay = term.delay.bind(fixed);
    term.matrix.compress();
    if (term.coefficient.is_zero() || is_known_zero(model, term)) continue;
    bound.terms.push_back(std::move(term));
  }
  return bound;
}

Model gather_terms(const Model& model) {
  Model gathered = model.blank();
  std::map<std::tuple<Expression, Expression, bool>, std::size_t> slots;
  for (const Term& term : model.terms) {
    for (const Product& product : sum_of_products(term.coefficient)) {
      const Expression shape = product.shape();
      const auto [slot, is_new] =
          slots.try_emplace({shape, term.delay, term.derivative}, gathered.terms.size());
      if (is_new) {
        gathered.terms.push_back(
            {{model.size, {}}, shape, term.delay, term.derivative, term.place, term.delay_place});
      }
      gathered.terms[slot->second].matrix.add(product.scale, term.matrix);
    }
  }
  for (Term& term : gathered.terms) term.matrix.compress();
  std::erase_if(gathered.terms, [&](const Term& term) { return is_known_zero(model, term); });
  return gathered;
}

void check_values(const Model& model, const ParameterSet& parameters) {
  for (const Term& term : model.terms) {
    check_range(term.coefficient, parameters, -kInfinity, term.place, "value");
    check_range(term.delay, parameters, 0, term.delay_place, "delay");
  }
}

Model transposed(Model model) {
  for (Term& term : model.terms) {
    term.matrix = term.matrix.transposed();
    term.matrix.compress();
  }
  return model;
}

SparseMatrix characteristic_matrix(const Model& model, std::span<const double> values, Complex s) {
  SparseMatrix real{model.size, {}};
  SparseMatrix imaginary{model.size, {}};
  for (const Term& term : model.terms) {
    const Complex weight = term.weight(values, s);
    real.add(weight.real(), term.matrix);
    imaginary.add(weight.imag(), term.matrix);
  }
  if (s.imag() != 0) return real_equivalent(real, imaginary);
  real.compress();
  return real;
}

}  // namespace rightmost::detail
