#include "models/formulas/written_form.hpp"

#include <fmt/core.h>

#include "models/formulas/algebra.hpp"

namespace rightmost::detail {

bool has_outer_sign(std::string_view text, std::string_view signs) {
  int depth = 0;
  for (const char letter : text) {
    depth += letter == '(' ? 1 : (letter == ')' ? -1 : 0);
    if (depth == 0 && signs.find(letter) != std::string_view::npos) return true;
  }
  return false;
}

void append_summand(std::string& sum, const std::string& coefficient, const std::string& what) {
  const bool grouped = has_outer_sign(coefficient, " ");
  const bool negative = !grouped && coefficient.starts_with('-');
  std::string text = grouped ? "(" + coefficient + ")" : coefficient.substr(negative ? 1 : 0);
  if (!what.empty()) text = text == "1" ? what : text + "*" + what;
  sum += (sum.empty() ? (negative ? "-" : "") : (negative ? " - " : " + ")) + text;
}

void describe_added_roots(WrittenForm& form, const ParameterSet& parameters) {
  std::string list;
  for (const auto& [real, imag, by_chance] : form.model.added_roots) {
    list += (list.empty() ? "" : ", ") + text_of(real, parameters.names());
    if (!imag.is_zero()) list += fmt::format(" +- ({})*1i", text_of(imag, parameters.names()));
  }
  if (!list.empty()) {
    form.lines.push_back({form.model.place, "left out, as roots of the rewriting only: " + list});
  }
}

}  // namespace rightmost::detail
