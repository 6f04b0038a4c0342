#pragma once

#include <vector>

#include "models/model.hpp"

namespace rightmost::detail {

/// A sum of terms between signals of different lengths. The `size` of their matrices is unused.
struct Gain {
  int rows = 0;
  int columns = 0;
  std::vector<Term> terms;
};

/// `right`, then `left`: coefficients multiply and delays add.
Gain operator*(const Gain& left, const Gain& right);
Gain identity_gain(int size, const std::string& place);

/// E x' = A x + B u, y = C x + D u, where every matrix may have delayed terms. Without terms, E is
/// the identity and the others are zero.
struct StateSpace {
  Gain a, b, c, d, e;
};

/// The plant with its input driven by the output of the controller, whose input is the plant's
/// output; the sign of the feedback is the controller's. The states of the plant come first.
Model close_loop(const StateSpace& plant, const StateSpace& controller, const std::string& place);

}  // namespace rightmost::detail
