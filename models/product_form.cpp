#include "models/product_form.hpp"

#include <algorithm>

namespace rightmost::detail {
namespace {

using Op = Expression::Op;

void gather_factors(const Expression& expression, bool inverted, Product& product) {
  const Op op = expression.op();
  if (const auto value = expression.constant()) {
    product.scale = inverted ? product.scale / *value : product.scale * *value;
  } else if (op == Op::negate) {
    product.scale = -product.scale;
    gather_factors(expression.operands()[0], inverted, product);
  } else if (op == Op::multiply || op == Op::divide) {
    const auto operands = expression.operands();
    gather_factors(operands[0], inverted, product);
    gather_factors(operands[1], inverted != (op == Op::divide), product);
  } else {
    product.factors.push_back(inverted ? Expression::apply(Op::divide, Expression(1), expression)
                                       : expression);
  }
}

void gather_summands(const Expression& expression, double scale, std::vector<Product>& sum) {
  const Op op = expression.op();
  if (op == Op::add || op == Op::subtract) {
    const auto operands = expression.operands();
    gather_summands(operands[0], scale, sum);
    gather_summands(operands[1], op == Op::add ? scale : -scale, sum);
    return;
  }
  Product product{scale, {}};
  gather_factors(expression, false, product);
  if (product.factors.size() == 1 &&
      (product.factors[0].op() == Op::add || product.factors[0].op() == Op::subtract)) {
    gather_summands(product.factors[0], product.scale, sum);
    return;
  }
  std::sort(product.factors.begin(), product.factors.end());
  sum.push_back(std::move(product));
}

}  // namespace

Expression Product::shape() const {
  Expression result(1);
  for (const Expression& factor : factors) result = result * factor;
  return result;
}

std::vector<Product> sum_of_products(const Expression& expression) {
  std::vector<Product> sum;
  gather_summands(expression, 1, sum);
  return sum;
}

}  // namespace rightmost::detail
