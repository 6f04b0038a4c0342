#pragma once

#include <optional>
#include <vector>

#include "models/model.hpp"
#include "solvers/roots/delay_system.hpp"

namespace rightmost::detail {

/// A number, with the sum of the sizes of the terms that were added to get it.
struct Tracked {
  double value = 0;
  double size = 0;
};

/// Expands det T(s) into polynomials times exponentials. The expansion by minors is laid out once
/// from the sparsity pattern; at each point only its multiplications are replayed.
class DeterminantPlan {
 public:
  /// The coefficient of s^power times exponential number `exponent` is found in `slot`.
  struct Output {
    int exponent;
    int power;
    int slot;
  };

  /// Gives nothing if the expansion takes more than `max_operations`.
  static std::optional<DeterminantPlan> make(const Model& model, Index max_operations);

  /// Fills `slots`, and `exponents` with the total delay of each exponential. The first is 0.
  void evaluate(const TermValues& values, std::vector<Tracked>& slots,
                std::vector<double>& exponents) const;
  [[nodiscard]] const std::vector<Output>& outputs() const { return outputs_; }
  [[nodiscard]] int max_power() const { return max_power_; }

 private:
  class Builder;
  struct Load {
    int slot;
    int term;
    double factor;
  };
  struct Operation {
    int result;
    int minor;
    int entry;
    int sign;
  };

  std::vector<Load> loads_;
  std::vector<Operation> operations_;
  std::vector<Output> outputs_;
  /// For each exponential, the terms whose delays add up to its exponent.
  std::vector<std::vector<int>> exponent_terms_;
  int slot_count_ = 1;
  int max_power_ = 0;
};

}  // namespace rightmost::detail
