#pragma once

#include <optional>
#include <vector>

#include "models/written_model.hpp"

namespace rightmost::detail {

/// Expands det T(s) into polynomials times exponentials. The expansion by minors is laid out once
/// from the sparsity pattern; at each point only its multiplications are replayed.
///
/// A plan for cells also keeps the offsets of some shapes from their centres as variables, so that
/// the determinant is expanded in those too.
class DeterminantPlan {
 public:
  /// exp(-s times a sum of delays), times a product of offsets of shapes. The first is 1.
  struct Monomial {
    std::vector<int> delays;
    /// The number of that product in groups().
    int group = 0;
  };
  /// The coefficient of s^power times that monomial is found in `slot`.
  struct Output {
    int monomial;
    int power;
    int slot;
  };

  /// Gives nothing if the expansion takes more than `max_operations`. `varying` flags the shapes
  /// whose offsets are variables, and may be empty.
  static std::optional<DeterminantPlan> make(const WrittenModel& model, Index max_operations,
                                             const std::vector<bool>& varying = {});

  /// Fills `slots` with enclosures of the coefficients.
  void evaluate(const Coefficients& coefficients, std::vector<Ball>& slots) const;
  /// The same in any arithmetic whose numbers can be made from a Ball, for a plan without
  /// variables.
  template <class Number, class AddProduct>
  std::vector<Number> evaluate_in(const std::vector<Number>& shapes, AddProduct add_product) const {
    std::vector<Number> slots;
    for (const Ball constant : constants_) slots.push_back({constant});
    for (const Load& load : loads_)
      add_product(slots[load.slot], Number{load.factor}, shapes[load.shape], false);
    replay(slots, add_product);
    return slots;
  }
  /// Given the entries of T in their slots, 1 in slot 0 and 0 elsewhere, does the expansion in any
  /// arithmetic, through `add_product(sum, a, b, negated)`.
  template <class Number, class AddProduct>
  void replay(std::vector<Number>& slots, AddProduct add_product) const {
    for (const auto& [result, minor, entry, negated] : operations_)
      add_product(slots[result], slots[minor], slots[entry], negated);
  }

  /// For each term of the model, the slot to which each of its entries adds.
  [[nodiscard]] const std::vector<std::vector<int>>& entry_slots() const { return entry_slots_; }
  [[nodiscard]] std::size_t slot_count() const { return constants_.size(); }
  [[nodiscard]] const std::vector<Monomial>& monomials() const { return monomials_; }
  /// The shapes of each product of offsets. The first has none.
  [[nodiscard]] const std::vector<std::vector<int>>& groups() const { return groups_; }
  [[nodiscard]] const std::vector<Output>& outputs() const { return outputs_; }
  [[nodiscard]] int max_power() const { return max_power_; }

 private:
  class Builder;
  struct Load {
    int slot;
    int shape;
    Ball factor;
    /// Whether the radius of the shape is left to a variable.
    bool centre_only;
  };
  struct Operation {
    int result;
    int minor;
    int entry;
    bool negated;
  };

  /// What the slots hold before the loads.
  std::vector<Ball> constants_{{1, 0}};
  std::vector<Load> loads_;
  std::vector<std::vector<int>> entry_slots_;
  std::vector<Operation> operations_;
  std::vector<Output> outputs_;
  std::vector<Monomial> monomials_;
  std::vector<std::vector<int>> groups_;
  int max_power_ = 0;
};

}  // namespace rightmost::detail
