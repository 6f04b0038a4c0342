#pragma once

#include <optional>
#include <vector>

#include "models/model.hpp"

namespace rightmost::detail {

/// An order of the states that keeps every entry of a model close to the diagonal.
struct BandOrder {
  /// The new number of each state.
  std::vector<int> place;
  /// The largest distance of an entry from the diagonal.
  int width = 0;
};

/// Gives nothing if it finds no order with a width up to `widest`.
std::optional<BandOrder> band_order(const Model& model, int widest);

}  // namespace rightmost::detail
