#pragma once

#include <optional>
#include <string>
#include <vector>

#include "models/formulas/samples.hpp"
#include "models/model.hpp"

namespace rightmost::detail {

/// Their leading coefficients are checked as a dense matrix.
inline constexpr int kMostSignals = 1000;
/// Throws InputError at `place` past that limit.
void require_signals(Index count, const std::string& place);

/// As many linear equations of any order as signals. Every written model is turned into this.
struct LinearSystem {
  /// coefficient s^power exp(-s delay) times the signal `column`, in the equation `row`.
  struct Entry {
    int row = 0;
    int column = 0;
    Expression coefficient;
    int power = 0;
    Expression delay = {};
    std::string place = {};
  };

  int size = 0;
  std::vector<Entry> entries;
  std::vector<KnownRoot> added_roots;

  /// Adds up entries of one place, power and delay, and drops those that are exactly zero.
  void gather();
  /// A signal whose present value the equations cannot determine, whatever their coefficients.
  [[nodiscard]] std::optional<int> undetermined_signal() const;
};

/// A model of first order with the same determinant, up to a constant. Its states are each signal
/// in turn, followed by its derivatives. Throws InputError at `place` if it is past a limit.
Model first_order_model(LinearSystem system, const Samples& samples, const std::string& place);

}  // namespace rightmost::detail
