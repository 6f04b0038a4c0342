#include "models/formulas/written_form.hpp"

#include <fmt/core.h>

#include "models/formulas/algebra.hpp"

namespace rightmost::detail {
namespace {

bool is_outer_sum(std::string_view text) {
  int depth = 0;
  for (const char letter : text) {
    depth += letter == '(' ? 1 : (letter == ')' ? -1 : 0);
    if (letter == ' ' && depth == 0) return true;
  }
  return false;
}

}  // namespace

void append_summand(std::string& sum, const std::string& coefficient, const std::string& what) {
  const bool grouped = is_outer_sum(coefficient);
  const bool negative = !grouped && coefficient.starts_with('-');
  std::string text = grouped ? "(" + coefficient + ")" : coefficient.substr(negative ? 1 : 0);
  if (!what.empty()) text = text == "1" ? what : text + "*" + what;
  sum += (sum.empty() ? (negative ? "-" : "") : (negative ? " - " : " + ")) + text;
}

void describe_added_roots(WrittenForm& form, const ParameterSet& parameters) {
  std::string list;
  for (const auto& [real, imag] : form.model.added_roots) {
    list += (list.empty() ? "" : ", ") + text_of(real, parameters.names());
    if (!imag.is_zero()) list += fmt::format(" +- ({})*1i", text_of(imag, parameters.names()));
  }
  if (!list.empty()) {
    form.lines.push_back({form.model.place, "left out, as roots of the rewriting only: " + list});
  }
}

}  // namespace rightmost::detail
