#pragma once

#include <functional>
#include <stdexcept>
#include <string>

#include "models/expression_parser.hpp"
#include "models/wording.hpp"
#include "rightmost/error.hpp"

namespace rightmost::detail {

/// An equation or a function as it was typed, which knows the place of each of its characters.
struct FormulaText {
  std::string text;
  std::function<std::string(std::size_t)> place;

  [[noreturn]] void fail(std::size_t offset, const std::string& cause) const {
    throw InputError(place(offset), cause + ", in '" + excerpt(text) + "'");
  }

  /// Gives a SyntaxError, or a limit that `work` meets, its place in this text.
  template <class Work>
  [[nodiscard]] auto locating_errors(Work work) const {
    try {
      return work();
    } catch (const SyntaxError& error) {
      fail(error.offset(), error.what());
    } catch (const std::length_error& error) {
      fail(0, error.what());
    }
  }
};

}  // namespace rightmost::detail
