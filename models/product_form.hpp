#pragma once

#include <vector>

#include "models/expression.hpp"

namespace rightmost::detail {

/// `scale` times the product of `factors`, which are sorted and none of them constant.
struct Product {
  double scale = 1;
  std::vector<Expression> factors;

  /// The product without its scale. Expressions that differ by a constant factor share it.
  [[nodiscard]] Expression shape() const;
};

/// Writes an expression as a sum of products. Products of sums are not multiplied out.
std::vector<Product> sum_of_products(const Expression& expression);

}  // namespace rightmost::detail
