#include "models/model.hpp"

#include <algorithm>
#include <map>
#include <tuple>

#include "models/product_form.hpp"

namespace rightmost::detail {
namespace {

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

void Model::set_corrections_apart() {
  const auto first = std::stable_partition(terms.begin(), terms.end(),
                                           [](const Term& term) { return !term.is_correction; });
  std::move(first, terms.end(), std::back_inserter(corrections));
  terms.erase(first, terms.end());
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
