#pragma once

#include <optional>
#include <vector>

#include "solvers/large/large_model.hpp"

namespace rightmost::detail {

/// A model as a plant in a loop: T = A - s E + U K(w, s) V^T + remainders. K holds all delays, and
/// those parameters that act through few inputs or outputs.
struct Channels {
  /// It adds value shape(w) exp(-s delay(w)) to one entry of K.
  struct Gain {
    Index input = 0;
    Index output = 0;
    Ball value;
    int shape = 0;
    int delay = 0;
  };
  /// The moduli of what U K V^T misses of a term, which is of the size of its rounding.
  struct Remainder {
    SparseMatrix sizes;
    int shape = 0;
    int delay = 0;
  };

  /// The terms that make up A and E.
  std::vector<BallTerm> plant;
  Matrix inputs;
  Matrix outputs;
  /// The outputs that are the derivatives of what their column of V measures.
  std::vector<bool> is_rate;
  std::vector<Gain> gains;
  std::vector<Remainder> remainders;
};

/// Nothing if a delayed term has too high a rank. Terms that change between points or designs go
/// into K as far as there is room.
std::optional<Channels> find_channels(std::vector<BallTerm> terms, const Coefficients& centre);

}  // namespace rightmost::detail
