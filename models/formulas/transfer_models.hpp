#pragma once

#include <string>
#include <vector>

#include "models/closed_loop.hpp"
#include "models/formulas/formula_text.hpp"
#include "models/formulas/fraction.hpp"
#include "models/formulas/written_form.hpp"

namespace rightmost::detail {

struct TransferMatrix {
  struct Entry {
    FormulaText source;
    Fraction value;
  };
  std::vector<std::vector<Entry>> rows;
  std::string place;
};

/// The model whose roots are the zeros of the function. Throws InputError, as does the next.
WrittenForm characteristic_model(const TransferMatrix::Entry& function,
                                 const ParameterSet& parameters);

/// The model whose roots are the internal modes of the loop y = plant u, u = -controller y.
WrittenForm feedback_model(const TransferMatrix& plant, const TransferMatrix& controller,
                           const ParameterSet& parameters, const std::string& place);

/// The same where one side is given as matrices, all of whose modes count. `name` is the other's.
WrittenForm feedback_model(const StateSpace& matrices, const TransferMatrix& functions,
                           const std::string& name, const ParameterSet& parameters,
                           const std::string& place);

}  // namespace rightmost::detail
