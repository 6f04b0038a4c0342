#include "models/expression_parser.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <numbers>
#include <utility>
#include <vector>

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

// Bytes beyond ASCII count as letters, which admits Greek names.
bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' ||
         static_cast<unsigned char>(c) >= 0x80;
}

class Parser {
 public:
  Parser(std::string_view text, const Symbols& symbols) : text_(text), symbols_(symbols) {}

  Expression parse() {
    Expression result = sum();
    if (peek() == ',') fail("unexpected ','; the decimal mark is '.'");
    if (peek() != '\0') {
      const bool operand = is_letter(peek()) || is_digit(peek()) || peek() == '(';
      fail(fmt::format("unexpected '{}'{}", text_.substr(position_),
                       operand ? "; a product needs '*'" : ""));
    }
    return result;
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const { throw SyntaxError(position_, cause); }

  char peek() {
    position_ = std::min(text_.find_first_not_of(" \t\r\n", position_), text_.size());
    return position_ < text_.size() ? text_[position_] : '\0';
  }

  bool accept(std::string_view token) {
    peek();
    if (!text_.substr(position_).starts_with(token)) return false;
    position_ += token.size();
    return true;
  }

  Expression sum() {
    Expression result = product();
    while (peek() == '+' || peek() == '-') {
      const Op op = text_[position_++] == '+' ? Op::add : Op::subtract;
      result = Expression::apply(op, std::move(result), product());
    }
    return result;
  }

  Expression product() {
    Expression result = signed_power();
    while (peek() == '*' || peek() == '/') {
      const Op op = text_[position_++] == '*' ? Op::multiply : Op::divide;
      result = Expression::apply(op, std::move(result), signed_power());
    }
    return result;
  }

  Expression signed_power() {
    if (++nesting_ > kMaxNesting) fail("the expression is nested too deeply");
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
    return result;
  }

  Expression atom() {
    if (accept("(")) {
      Expression inner = sum();
      if (!accept(")")) fail("expected ')'");
      return inner;
    }
    if (is_digit(peek()) || peek() == '.') return number();
    if (is_letter(peek())) return name();
    fail(peek() == '\0' ? "expected a number, a name or '(', but the expression ends"
                        : fmt::format("expected a number, a name or '(', not '{}'", peek()));
  }

  Expression number() {
    double value = 0;
    const auto [end, error] =
        std::from_chars(text_.data() + position_, text_.data() + text_.size(), value);
    if (error == std::errc::result_out_of_range) fail("the number is outside the finite range");
    if (error != std::errc()) fail("expected a finite number");
    position_ = static_cast<std::size_t>(end - text_.data());
    return Expression(value);
  }

  Expression name() {
    const std::size_t start = position_;
    while (position_ < text_.size() &&
           (is_letter(text_[position_]) || is_digit(text_[position_]))) {
      ++position_;
    }
    const std::string_view word = text_.substr(start, position_ - start);
    if (peek() == '(' && kFunctions.contains(word)) return call(word, start);
    if (const auto symbol = symbols_.find(word); symbol != symbols_.end()) return symbol->second;
    if (word == "pi") return Expression(std::numbers::pi);
    throw SyntaxError(start, why_unknown(word));
  }

  std::string why_unknown(std::string_view word) {
    if (peek() == '(') return fmt::format("unknown function '{}'", word);
    if (word == "inf" || word == "Inf" || word == "nan" || word == "NaN") {
      return fmt::format("expected a finite number, not '{}'", word);
    }
    std::string known;
    for (const auto& symbol : symbols_) known += (known.empty() ? "" : ", ") + symbol.first;
    return fmt::format("unknown name '{}'; {}", word,
                       known.empty() ? "no parameter is defined here" : "known here: " + known);
  }

  Expression call(std::string_view word, std::size_t start) {
    const Op op = kFunctions.at(word);
    accept("(");
    std::vector<Expression> arguments{sum()};
    while (accept(",")) arguments.push_back(sum());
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

  static constexpr int kMaxNesting = 200;
  std::string_view text_;
  const Symbols& symbols_;
  std::size_t position_ = 0;
  int nesting_ = 0;
};

}  // namespace

Expression parse_expression(std::string_view text, const Symbols& symbols) {
  try {
    return Parser(text, symbols).parse();
  } catch (const std::length_error& error) {
    throw SyntaxError(0, error.what());
  }
}

bool is_name(std::string_view text) {
  return !text.empty() && is_letter(text.front()) &&
         std::all_of(text.begin(), text.end(), [](char c) { return is_letter(c) || is_digit(c); });
}

}  // namespace rightmost::detail
