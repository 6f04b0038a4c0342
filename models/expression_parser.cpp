#include "models/expression_parser.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>
#include <vector>

#include "models/limits.hpp"
#include "models/wording.hpp"

namespace rightmost::detail {
namespace {

using Op = Expression::Op;

const std::map<std::string_view, Op> kFunctions = {
    {"sin", Op::sin},     {"cos", Op::cos},     {"tan", Op::tan},     {"asin", Op::asin},
    {"acos", Op::acos},   {"atan", Op::atan},   {"sinh", Op::sinh},   {"cosh", Op::cosh},
    {"tanh", Op::tanh},   {"exp", Op::exp},     {"log", Op::log},     {"ln", Op::log},
    {"log10", Op::log10}, {"log2", Op::log2},   {"sqrt", Op::sqrt},   {"abs", Op::abs},
    {"sign", Op::sign},   {"floor", Op::floor}, {"ceil", Op::ceil},   {"pow", Op::power},
    {"min", Op::min},     {"max", Op::max},     {"atan2", Op::atan2}, {"hypot", Op::hypot}};

bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// What a word processor makes of an operator, and what to write instead.
constexpr std::array<std::pair<std::string_view, std::string_view>, 12> kTypography{
    {{"\u2013", "-"},
     {"\u2014", "-"},
     {"\u00D7", "*"},
     {"\u00B7", "*"},
     {"\u22C5", "*"},
     {"\u00B2", "^2"},
     {"\u00B3", "^3"},
     {"\u2212", "-"},
     {"\u2019", "'"},
     {"\u2032", "'"},
     {"\u2033", "''"},
     {"\u03C0", "pi"}}};

// Bytes beyond ASCII count as letters, which admits Greek names.
bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' ||
         static_cast<unsigned char>(c) >= 0x80;
}

std::optional<std::string> typography_hint(std::string_view text) {
  for (const auto& [sign, plain] : kTypography) {
    if (text.find(sign) != std::string_view::npos)
      return fmt::format("; write '{}' for '{}'", plain, sign);
  }
  return std::nullopt;
}

}  // namespace

const char* ExpressionParser::imaginary_hint() const {
  return "a complex number is not allowed here; a model is real, except for a characteristic "
         "function or a feedback loop";
}

void ExpressionParser::require_plain_name(std::string_view word, std::size_t start) {
  if (kFunctions.contains(word))
    throw SyntaxError(start, fmt::format("the function '{}' needs '(' after it", word));
  if (const auto hint = typography_hint(word))
    throw SyntaxError(start, fmt::format("unexpected '{}'{}", excerpt(word), *hint));
}

Expression ExpressionParser::parse() {
  Expression result = sum();
  expect_end();
  return result;
}

void ExpressionParser::expect_end() {
  if (peek() == ',') fail("unexpected ','; the decimal mark is '.'");
  const std::string_view rest = text_.substr(position_);
  if (rest.empty()) return;
  if (is_imaginary_unit(rest.substr(0, rest.find_first_of(" +-*/")))) fail(imaginary_hint());
  const bool operand = is_letter(peek()) || is_digit(peek()) || peek() == '(';
  fail(fmt::format("unexpected '{}'{}", excerpt(rest),
                   typography_hint(rest).value_or(operand ? "; a product needs '*'" : "")));
}

void ExpressionParser::fail(const std::string& cause) const { throw SyntaxError(position_, cause); }

bool ExpressionParser::is_imaginary_unit(std::string_view word) const {
  return (word == "i" || word == "j") && !symbols_.contains(word);
}

void ExpressionParser::fail_too_deep() const {
  fail(fmt::format("the expression is nested too deeply; the limit is {}", kDeepestExpression));
}

Expression ExpressionParser::within_limits(Expression expression) const {
  if (expression.depth() > kDeepestExpression) fail_too_deep();
  if (expression.length() > kLongestExpression) {
    fail(
        fmt::format("the expression is too long with its abbreviations written out; the limit "
                    "is {} steps",
                    kLongestExpression));
  }
  return expression;
}

char ExpressionParser::peek() {
  position_ = std::min(text_.find_first_not_of(" \t\r\n", position_), text_.size());
  return position_ < text_.size() ? text_[position_] : '\0';
}

bool ExpressionParser::accept(std::string_view token) {
  peek();
  if (!text_.substr(position_).starts_with(token)) return false;
  position_ += token.size();
  return true;
}

Expression ExpressionParser::sum() {
  Expression result = product();
  while (peek() == '+' || peek() == '-') {
    const Op op = text_[position_++] == '+' ? Op::add : Op::subtract;
    result = within_limits(Expression::apply(op, std::move(result), product()));
  }
  return result;
}

Expression ExpressionParser::product() {
  Expression result = signed_power();
  while (peek() == '*' || peek() == '/') {
    const Op op = text_[position_++] == '*' ? Op::multiply : Op::divide;
    result = within_limits(Expression::apply(op, std::move(result), signed_power()));
  }
  return result;
}

Expression ExpressionParser::signed_power() {
  if (++nesting_ > kDeepestExpression) fail_too_deep();
  Expression result;
  if (accept("-")) {
    result = -signed_power();
  } else if (accept("+")) {
    result = signed_power();
  } else {
    result = atom();
    if (accept("^") || accept("**")) {
      result = Expression::apply(Op::power, std::move(result), signed_power());
    }
  }
  --nesting_;
  return within_limits(std::move(result));
}

Expression ExpressionParser::atom() {
  if (accept("(")) {
    Expression inner = sum();
    if (!accept(")")) fail("expected ')'");
    return grouped(std::move(inner));
  }
  if (is_digit(peek()) || peek() == '.') return number();
  if (is_letter(peek())) return name();
  fail(peek() == '\0' ? "expected a number, a name or '(', but the expression ends"
                      : fmt::format("expected a number, a name or '(', not '{}'", peek()));
}

Expression ExpressionParser::number() {
  // Fortran writes 1.0D-3.
  const auto past = [&](std::string_view letters, std::size_t from) {
    return std::min(text_.find_first_not_of(letters, from), text_.size());
  };
  const std::size_t exponent = past("0123456789.", position_);
  std::string digits(text_.substr(position_, past("0123456789", exponent + 2) - position_));
  char& mark = digits[exponent - position_];
  if (mark == 'D' || mark == 'd') mark = 'e';
  double value = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (error == std::errc::result_out_of_range) fail("the number is outside the finite range");
  if (error != std::errc()) fail("expected a finite number");
  position_ += static_cast<std::size_t>(end - digits.data());
  return literal(value);
}

std::string_view ExpressionParser::take_word() {
  const std::size_t start = position_;
  while (position_ < text_.size() && (is_letter(text_[position_]) || is_digit(text_[position_]))) {
    ++position_;
  }
  return text_.substr(start, position_ - start);
}

Expression ExpressionParser::name() {
  const std::size_t start = position_;
  const std::string_view word = take_word();
  if (peek() == '(' && kFunctions.contains(word)) return call(word, start);
  return named(word, start);
}

Expression ExpressionParser::named(std::string_view word, std::size_t start) {
  if (const auto symbol = symbols_.find(word); symbol != symbols_.end()) return symbol->second;
  if (word == "pi") return Expression::pi();
  throw SyntaxError(start, why_unknown(word));
}

std::string ExpressionParser::why_unknown(std::string_view word) {
  std::vector<std::string_view> known;
  if (peek() == '(') {
    for (const auto& function : kFunctions) known.push_back(function.first);
    return fmt::format("unknown function '{}'{}", excerpt(word), suggestions(word, known));
  }
  if (word == "inf" || word == "Inf" || word == "nan" || word == "NaN") {
    return fmt::format("expected a finite number, not '{}'", word);
  }
  for (const auto& symbol : symbols_) known.emplace_back(symbol.first);
  std::string hint = known.empty() ? "; no parameter is defined here" : suggestions(word, known);
  if (is_imaginary_unit(word)) hint = fmt::format("; {}", imaginary_hint());
  return fmt::format("unknown name '{}'{}", excerpt(word), typography_hint(word).value_or(hint));
}

Expression ExpressionParser::call(std::string_view word, std::size_t start) {
  const Op op = kFunctions.at(word);
  accept("(");
  std::vector<Expression> arguments{sum()};
  while (arguments.size() < 3 && accept(",")) arguments.push_back(sum());
  if (!accept(")")) {
    fail("expected ')'; inside [...] or {...}, put an expression with a comma in quotes");
  }
  if (std::ssize(arguments) != Expression::arity(op)) {
    throw SyntaxError(start,
                      fmt::format("'{}' takes {}", word,
                                  Expression::arity(op) == 1 ? "one argument" : "two arguments"));
  }
  return arguments.size() == 1 ? Expression::apply(op, arguments[0])
                               : Expression::apply(op, arguments[0], arguments[1]);
}

Expression parse_expression(std::string_view text, const Symbols& symbols) {
  return ExpressionParser(text, symbols).parse();
}

std::string_view function_name(Expression::Op op) {
  const auto found = std::find_if(kFunctions.rbegin(), kFunctions.rend(),
                                  [op](const auto& function) { return function.second == op; });
  return found == kFunctions.rend() ? "" : found->first;
}

bool is_name(std::string_view text) {
  return !text.empty() && is_letter(text.front()) &&
         std::all_of(text.begin(), text.end(), [](char c) { return is_letter(c) || is_digit(c); });
}

}  // namespace rightmost::detail
