#pragma once

#include <span>
#include <vector>

#include "solvers/roots/determinant_plan.hpp"

namespace rightmost::detail {

/// The determinant at one point as a sum of polynomials times exp(-s delay), with equal delays
/// merged and coefficients that cancel removed. The first delay is 0, and its polynomial is monic.
class Expansion {
 public:
  struct Summand {
    double delay;
    /// Ascending powers. Empty where only rounding error is left.
    std::span<const double> coefficients;
    /// For each power up to degree(), the size that its rounding error is relative to.
    std::span<const double> sizes;
  };

  enum class Type {
    /// The determinant is zero for all s.
    singular,
    /// Its coefficients leave the range of double.
    unrepresentable,
    retarded,
    neutral,
    advanced
  };

  /// Reuses its storage, so a sweep does not allocate.
  Type evaluate(const DeterminantPlan& plan, const TermValues& values);

  [[nodiscard]] const std::vector<Summand>& summands() const { return summands_; }
  [[nodiscard]] int degree() const { return degree_; }
  /// Whether the highest power is delayed before equal delays are merged. A cancellation between
  /// different sums of delays does not survive a small change of the delays.
  [[nodiscard]] bool neutral_under_perturbation() const { return neutral_under_perturbation_; }

 private:
  void merge_delays();
  /// Zeroes what is rounding error only, and says whether the rest stands clear of that level.
  bool remove_cancelled();
  Type collect(bool exact_cancellation);

  std::vector<Tracked> slots_;
  std::vector<double> exponents_;
  std::vector<double> merged_exponents_;
  std::vector<double> delays_;
  std::vector<Index> row_of_exponent_;
  /// A row for each delay, a column for each power.
  std::vector<double> coefficients_;
  std::vector<double> sizes_;
  Index width_ = 0;
  std::vector<Summand> summands_;
  int degree_ = 0;
  bool neutral_under_perturbation_ = false;
};

}  // namespace rightmost::detail
