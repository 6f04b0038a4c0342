#include "models/product_form.hpp"

#include <algorithm>
#include <utility>

namespace rightmost::detail {
namespace {

using Op = Expression::Op;

// Both keep a stack of their own, since a chain of operations can be thousands long.
Product product_of(const Expression& whole, double scale) {
  Product product{scale, {}};
  std::vector<std::pair<Expression, bool>> waiting{{whole, false}};
  while (!waiting.empty()) {
    const auto [expression, inverted] = std::move(waiting.back());
    waiting.pop_back();
    const Op op = expression.op();
    if (const auto value = expression.constant()) {
      product.scale = inverted ? product.scale / *value : product.scale * *value;
    } else if (op == Op::negate) {
      product.scale = -product.scale;
      waiting.emplace_back(std::move(expression.operands()[0]), inverted);
    } else if (op == Op::multiply || op == Op::divide) {
      auto operands = expression.operands();
      waiting.emplace_back(std::move(operands[1]), inverted != (op == Op::divide));
      waiting.emplace_back(std::move(operands[0]), inverted);
    } else {
      product.factors.push_back(inverted ? Expression::apply(Op::divide, Expression(1), expression)
                                         : expression);
    }
  }
  std::sort(product.factors.begin(), product.factors.end());
  return product;
}

bool is_sum(const Expression& expression) {
  return expression.op() == Op::add || expression.op() == Op::subtract;
}

}  // namespace

Expression Product::shape() const {
  Expression result(1);
  for (const Expression& factor : factors) result = result * factor;
  return result;
}

std::vector<Product> sum_of_products(const Expression& expression) {
  std::vector<Product> sum;
  std::vector<std::pair<Expression, double>> waiting{{expression, 1}};
  while (!waiting.empty()) {
    const auto [summand, scale] = std::move(waiting.back());
    waiting.pop_back();
    if (is_sum(summand)) {
      auto operands = summand.operands();
      waiting.emplace_back(std::move(operands[1]), summand.op() == Op::add ? scale : -scale);
      waiting.emplace_back(std::move(operands[0]), scale);
    } else if (Product product = product_of(summand, scale);
               product.factors.size() == 1 && is_sum(product.factors[0])) {
      waiting.emplace_back(std::move(product.factors[0]), product.scale);
    } else {
      sum.push_back(std::move(product));
    }
  }
  return sum;
}

}  // namespace rightmost::detail
