#pragma once

#include <memory>
#include <span>
#include <vector>

#include "solvers/forms/determinant_plan.hpp"

namespace rightmost::detail {

enum class Precision { standard, extended, multiple };

/// The coefficients and delays of an expansion with more digits than a double has.
class PreciseSummands {
 public:
  virtual ~PreciseSummands() = default;
  /// The Taylor coefficients of their sum at s, rounded to double.
  virtual void expand(Complex s, Precision precision, std::span<Complex> series) const = 0;
  [[nodiscard]] virtual double epsilon(Precision precision) const = 0;
};

/// A determinant as a sum of polynomials times exp(-s delay), with enclosures of all its numbers.
struct Expansion {
  enum class Type {
    retarded,
    neutral,
    advanced,
    /// The determinant is zero for all s.
    singular,
    /// The enclosures do not show its degree, or leave the range of double.
    unknown
  };
  struct Coefficient : Ball {
    /// Where parts with delays that may differ were added, what their moduli add up to beyond that
    /// of the sum.
    double excess = 0;

    [[nodiscard]] double bound() const { return size() + excess; }
  };
  struct Summand {
    /// Summands of group g > 0 are multiplied by one unknown number, of modulus up to `spreads[g]`.
    int group = 0;
    Ball delay;
    /// Whether the highest power has a phase of its own in the difference equation.
    bool independent = true;
  };

  /// The coefficients of a summand, in ascending powers up to `degree`.
  [[nodiscard]] std::span<const Coefficient> polynomial(std::size_t summand) const {
    return std::span(coefficients).subspan(summand * width, degree + 1);
  }
  [[nodiscard]] bool is_usable() const { return type == Type::retarded || type == Type::neutral; }
  /// Whether a delayed coefficient is enclosed around 0, so that it may cancel exactly.
  [[nodiscard]] bool has_cancellation() const;

  Type type = Type::unknown;
  int degree = 0;
  /// Ordered by group. The first has group 0, no delay and a positive leading coefficient.
  std::vector<Summand> summands;
  std::vector<Coefficient> coefficients;
  std::size_t width = 0;
  std::vector<double> spreads{1};
  std::shared_ptr<const PreciseSummands> precise;
};

/// Expands in ball arithmetic. It reuses its storage, so a sweep does not allocate.
class BallExpander {
 public:
  const Expansion& expand(const DeterminantPlan& plan, const Coefficients& coefficients);

 private:
  void lay_out_summands(const DeterminantPlan& plan, const Coefficients& coefficients);
  void normalize();

  Expansion expansion_;
  std::vector<Ball> slots_;
  /// What the summands were laid out for.
  const DeterminantPlan* plan_ = nullptr;
  std::vector<Ball> delays_;
  std::vector<Ball> exponents_;
  std::vector<int> order_;
  std::vector<std::size_t> summand_of_monomial_;
};

}  // namespace rightmost::detail
