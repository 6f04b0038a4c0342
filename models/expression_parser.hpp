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

/// Throws SyntaxError.
Expression parse_expression(std::string_view text, const Symbols& symbols);

/// Whether an expression could refer to a symbol by this name.
bool is_name(std::string_view text);

}  // namespace rightmost::detail
