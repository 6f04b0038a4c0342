#include "models/quasipolynomial.hpp"

#include <algorithm>

#include "models/interval_functions.hpp"

namespace rightmost::detail {

Model companion_model(const std::vector<Monomial>& monomials, const std::string& place) {
  int degree = 1;
  for (const Monomial& monomial : monomials) {
    if (!is_exactly_zero(monomial.coefficient)) degree = std::max(degree, monomial.power);
  }
  Term shift{{degree, {}}, Expression(1), Expression(), false, place, place};
  Term mass{{degree, {}}, Expression(-1), Expression(), true, place, place};
  for (int row = 0; row + 1 < degree; ++row) {
    shift.matrix.entries.push_back({row, row + 1, 1.0});
    mass.matrix.entries.push_back({row, row, 1.0});
  }
  Model model{ModelKind::quasipolynomial, degree, {shift, mass}, place};
  for (const Monomial& monomial : monomials) {
    const int column = std::min(monomial.power, degree - 1);
    model.terms.push_back({{degree, {{degree - 1, column, -1.0}}},
                           monomial.coefficient,
                           monomial.delay,
                           monomial.power >= degree,
                           monomial.place,
                           monomial.delay_place});
  }
  return model;
}

}  // namespace rightmost::detail
