#pragma once

#include <string>
#include <vector>

#include "models/model.hpp"

namespace rightmost::detail {

/// One summand coefficient * s^power * exp(-s delay) of a quasi-polynomial.
struct Monomial {
  Expression coefficient;
  int power = 0;
  Expression delay;
  std::string place;
  std::string delay_place;
};

inline constexpr int kMaxQuasipolynomialDegree = 60;

/// A model in companion form whose characteristic determinant is the sum of the monomials, up to
/// sign. The leading coefficient stays in the mass matrix, so it may vanish at some points.
Model companion_model(const std::vector<Monomial>& monomials, const std::string& place);

}  // namespace rightmost::detail
