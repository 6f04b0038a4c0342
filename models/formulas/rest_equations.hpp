#pragma once

#include <optional>
#include <span>
#include <vector>

#include "models/dense.hpp"
#include "models/expression.hpp"
#include "models/interval.hpp"

namespace rightmost::detail {

/// F(w, x) = 0 for a constant solution x. In its expressions the unknowns follow the parameters w.
class RestEquations {
 public:
  RestEquations(std::vector<Expression> residuals, int first_unknown);

  [[nodiscard]] int size() const { return static_cast<int>(residuals_.size()); }
  [[nodiscard]] int first_unknown() const { return first_unknown_; }
  [[nodiscard]] const std::vector<Expression>& residuals() const { return residuals_; }
  /// Whether x is a solution for all w, as exact cancellation shows.
  [[nodiscard]] bool hold_exactly_at(const std::vector<Expression>& x) const;

  /// `point` holds w, then x.
  void evaluate(std::span<const double> point, Vector& residual) const;
  void differentiate(std::span<const double> point, Matrix& jacobian) const;
  /// The derivative of the solution at `point` in one parameter.
  [[nodiscard]] Vector sensitivity(std::span<const double> point, int parameter) const;

  /// A box around the x of `point` that holds exactly one solution for each w of `box`, where that
  /// can be proven: docs/verification.md, (W3).
  [[nodiscard]] std::optional<std::vector<Interval>> enclose(std::span<const double> point,
                                                             std::span<const Interval> box) const;

 private:
  struct Partial {
    int row;
    int column;
    Expression value;
  };

  std::vector<Expression> residuals_;
  std::vector<Partial> jacobian_;
  int first_unknown_;
};

}  // namespace rightmost::detail
