#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <numbers>
#include <random>

#include "models/expression_parser.hpp"
#include "models/product_form.hpp"

namespace rightmost::detail {
namespace {

Expression parsed(const std::string& text) {
  return parse_expression(text, {{"x", Expression::parameter(0)}, {"y", Expression::parameter(1)}});
}

double value_at(const Expression& expression, double x, double y) {
  return expression(std::array{x, y});
}

/// A random expression that is smooth for x and y between 0.5 and 2.
std::string random_text(std::mt19937& random, int depth) {
  const auto pick = [&](const auto& choices) {
    return std::string(choices[random() % choices.size()]);
  };
  if (depth == 0) return pick(std::array{"x", "y", "0.7", "pi", "2"});
  const std::string first = random_text(random, depth - 1);
  const std::string second = random_text(random, depth - 1);
  switch (random() % 6) {
    case 0:
      return pick(std::array{"sin", "cos", "tanh", "atan", "-"}) + "(" + first + ")";
    case 1:
      return pick(std::array{"log", "sqrt", "log10", "log2", "abs", "sinh", "cosh", "exp"}) +
             "(1.5 + sin(" + first + "))";
    case 2:
      return "(" + first + ")/(2 + cos(" + second + "))";
    case 3:
      return pick(std::array{"pow", "hypot", "atan2"}) + "(2 + sin(" + first + "), tanh(" + second +
             "))";
    case 4:
      return pick(std::array{"asin", "acos", "tan"}) + "(sin(" + first + ")/2)";
    default:
      return "(" + first + pick(std::array{" + ", " - ", "*"}) + second + ")";
  }
}

TEST(Expression, FollowsTheRulesOfArithmetic) {
  const std::vector<std::pair<std::string, double>> cases{{"-x^2", -9},
                                                          {"2^x^2", 512},
                                                          {"2**-1", 0.5},
                                                          {"1/3", 1.0 / 3},
                                                          {"x - y - 1", 0},
                                                          {"12/x/y", 2},
                                                          {"1 + y*x^y", 19},
                                                          {"- -x", 3},
                                                          {"1.5e1 + .5", 15.5},
                                                          {"max(x, y)", 3},
                                                          {"min(x, y)", 2},
                                                          {"sign(-x) + floor(2.5) + ceil(y/x)", 2},
                                                          {"2*pi", 2 * std::numbers::pi},
                                                          {"(-y)^3", -8}};
  for (const auto& [text, value] : cases) EXPECT_EQ(value_at(parsed(text), 3, 2), value) << text;
}

TEST(Expression, NamesTheOffsetOfAFault) {
  const std::vector<std::pair<std::string, std::size_t>> cases{
      {"x + z", 4}, {"2x", 1},     {"(x", 2},
      {"x*", 2},    {"foo(x)", 0}, {"1 + sin(x, y)", 4},
      {"1,5", 1},   {"1e999", 0},  {std::string(300, '(') + "1", 200}};
  for (const auto& [text, offset] : cases) {
    try {
      parsed(text);
      ADD_FAILURE() << text;
    } catch (const SyntaxError& error) {
      EXPECT_EQ(error.offset(), offset) << text;
    }
  }
}

TEST(Expression, DifferentiatesAPowerOfANegativeNumber) {
  EXPECT_DOUBLE_EQ(parsed("x^3").derivative(std::array{-2.0, 0.0}, 0), 12);
}

TEST(ExpressionProperty, DerivativesMatchDifferences) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 500; ++trial) {
    const std::string text = random_text(random, 3);
    const Expression expression = parsed(text);
    const double x = std::uniform_real_distribution(0.5, 2.0)(random);
    const double difference =
        (value_at(expression, x + 1e-6, 1.3) - value_at(expression, x - 1e-6, 1.3)) / 2e-6;
    ASSERT_NEAR(expression.derivative(std::array{x, 1.3}, 0), difference,
                1e-7 * (1 + std::abs(difference)))
        << text;
  }
}

TEST(ExpressionProperty, BindingAndProductFormKeepTheValue) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 500; ++trial) {
    const std::string text = random_text(random, 3);
    const Expression expression = parsed(text);
    const double value = value_at(expression, 0.8, 1.7);
    ASSERT_EQ(
        value_at(expression.bind(std::array<std::optional<double>, 2>{0.8, std::nullopt}), 99, 1.7),
        value)
        << text;
    double sum = 0;
    for (const Product& product : sum_of_products(expression))
      sum += product.scale * value_at(product.shape(), 0.8, 1.7);
    ASSERT_NEAR(sum, value, 1e-12 * (1 + std::abs(value))) << text;
  }
}

TEST(ExpressionProperty, AnyTextParsesOrIsASyntaxError) {
  std::mt19937 random(3);
  const std::string alphabet = "xy12.e+-*/^(), sin";
  int accepted = 0;
  for (int trial = 0; trial < 5000; ++trial) {
    std::string text(random() % 9, ' ');
    for (char& letter : text) letter = alphabet[random() % alphabet.size()];
    try {
      accepted += std::isnan(value_at(parsed(text), 1, 2)) ? 0 : 1;
    } catch (const SyntaxError& error) {
      ASSERT_LE(error.offset(), text.size()) << text;
    }
  }
  EXPECT_GT(accepted, 100);
}

TEST(ProductForm, SeesThroughConstantFactors) {
  EXPECT_EQ(sum_of_products(parsed("-0.24/x*y"))[0].shape(),
            sum_of_products(parsed("y*(3/x)"))[0].shape());
}

}  // namespace
}  // namespace rightmost::detail
