#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>

#include "models/expression.hpp"

namespace rightmost::detail {

/// What each name in an expression stands for.
using Symbols = std::map<std::string, Expression, std::less<>>;

class SyntaxError : public std::runtime_error {
 public:
  SyntaxError(std::size_t offset, const std::string& cause)
      : std::runtime_error(cause), offset_(offset) {}
  /// Where in the text the fault starts, counted from 0.
  [[nodiscard]] std::size_t offset() const { return offset_; }

 private:
  std::size_t offset_;
};

/// Recursive descent over one text. A richer language overrides what names and numbers mean.
class ExpressionParser {
 public:
  ExpressionParser(std::string_view text, const Symbols& symbols)
      : text_(text), symbols_(symbols) {}
  virtual ~ExpressionParser() = default;

  /// Throws SyntaxError.
  Expression parse();

 protected:
  /// Each is called with the position behind the number, or at the token that follows the name.
  virtual Expression literal(double value) { return Expression(value); }
  virtual Expression named(std::string_view word, std::size_t start);
  /// Called behind the closing parenthesis.
  virtual Expression grouped(Expression inner) { return inner; }
  [[nodiscard]] virtual const char* imaginary_hint() const;

  Expression sum();
  std::string_view take_word();
  /// Skips blanks. Gives 0 at the end.
  char peek();
  bool accept(std::string_view token);
  void expect_end();
  [[noreturn]] void fail(const std::string& cause) const;
  /// Throws if it is a function, or holds a sign from a word processor.
  static void require_plain_name(std::string_view word, std::size_t start);
  std::string why_unknown(std::string_view word);

  std::string_view text_;
  const Symbols& symbols_;
  std::size_t position_ = 0;

 private:
  Expression product();
  Expression signed_power();
  Expression atom();
  Expression number();
  Expression name();
  Expression call(std::string_view word, std::size_t start);
  [[nodiscard]] bool is_imaginary_unit(std::string_view word) const;
  [[noreturn]] void fail_too_deep() const;
  [[nodiscard]] Expression within_limits(Expression expression) const;

  int nesting_ = 0;
};

/// Throws SyntaxError.
Expression parse_expression(std::string_view text, const Symbols& symbols);

/// The name under which a function is called.
std::string_view function_name(Expression::Op op);

/// Whether an expression could refer to a symbol by this name.
bool is_name(std::string_view text);

}  // namespace rightmost::detail
