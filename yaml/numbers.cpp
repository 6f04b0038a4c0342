#include "yaml/numbers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "rightmost/error.hpp"
#include "yaml/pasted_matrix.hpp"

namespace rightmost::detail {

Expression read_expression(const Node& node, const Symbols& symbols) {
  if (node.kind != Node::Kind::scalar) {
    node.fail(node.kind == Node::Kind::empty
                  ? "a number or an expression is missing here"
                  : "expected a number or an expression, not a list or a map");
  }
  if (are_numbers_in_a_row(node.text)) {
    node.fail(
        fmt::format("'{}' looks like several numbers; put commas between them, or a space on "
                    "both sides of an operator",
                    excerpt(node.text)));
  }
  try {
    Expression expression = parse_expression(node.text, symbols);
    if (!std::isfinite(expression.constant().value_or(0)))
      node.fail(fmt::format("'{}' is not finite", node.text));
    return expression;
  } catch (const SyntaxError& error) {
    throw InputError(node.place(error.offset() + (node.quoted ? 1 : 0)),
                     fmt::format("{}, in '{}'", error.what(), excerpt(node.text)));
  }
}

double read_number(const Node& node, const Symbols& constants) {
  const auto value = read_expression(node, constants).constant();
  if (!value) node.fail(fmt::format("'{}' must be a constant", node.text));
  return *value;
}

Index read_integer(const Node& node, const Symbols& constants, Index least, Index most,
                   std::string_view what) {
  const double value = read_number(node, constants);
  if (value != std::floor(value) || value < static_cast<double>(least) ||
      value > static_cast<double>(most)) {
    node.fail(fmt::format("{} must be a whole number from {} to {}, not {}", what, least, most,
                          node.text));
  }
  return static_cast<Index>(value);
}

Complex read_complex(const Node& node, const Symbols& constants) {
  if (node.kind == Node::Kind::list) {
    if (node.items.size() != 2) node.fail("a complex number is [real, imag]");
    return {read_number(node.items[0], constants), read_number(node.items[1], constants)};
  }
  if (node.kind == Node::Kind::map) {
    node.allow_keys({"real", "imag"}, "a complex number");
    return {read_number(node.require("real"), constants),
            read_number(node.require("imag"), constants)};
  }
  // The expression is linear in the imaginary unit, so two values of that give both parts.
  Node spelled = node;
  std::string& text = spelled.text;
  const auto unit = text.find_last_of("ij");
  if (unit != std::string::npos && unit > 0 &&
      (std::isdigit(static_cast<unsigned char>(text[unit - 1])) != 0 || text[unit - 1] == '.')) {
    text.insert(unit, 1, '*');
  }
  const auto at = [&](double value) {
    Symbols symbols = constants;
    symbols.try_emplace("i", value);
    symbols.try_emplace("j", value);
    return read_number(spelled, symbols);
  };
  const double real = at(0);
  const double large = 0x1p40;
  const double imaginary = (at(large) - real) / large;
  if (std::abs(at(1) - real - imaginary) > 1e-9 * (std::abs(real) + std::abs(imaginary))) {
    node.fail("write a complex number as a+bi or as [real, imag]");
  }
  return {real, imaginary};
}

}  // namespace rightmost::detail
