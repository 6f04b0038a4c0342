#pragma once

#include <string>
#include <vector>

#include "models/formulas/reading.hpp"
#include "models/model.hpp"

namespace rightmost::detail {

/// A model that was made from formulas, with what to tell the user about it.
struct WrittenForm : FormulaReading {
  Model model;
  /// Each starts with its place.
  std::vector<std::string> warnings = {};
};

/// Whether one of the signs stands outside of all parentheses.
bool has_outer_sign(std::string_view text, std::string_view signs);

/// "coefficient*what", with its sign in front, as the next summand of `sum`.
void append_summand(std::string& sum, const std::string& coefficient, const std::string& what);

/// A line that lists the added roots of the model; nothing if it has none.
void describe_added_roots(WrittenForm& form, const ParameterSet& parameters);

}  // namespace rightmost::detail
