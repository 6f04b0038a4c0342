#pragma once

#include <optional>
#include <vector>

#include "models/formulas/algebra.hpp"

namespace rightmost::detail {

/// The real part of a polynomial times exp(rate r). With a real rate, its coefficients are real.
struct KernelMode {
  ComplexExpression rate;
  /// In ascending powers, and never empty.
  std::vector<ComplexExpression> polynomial;

  /// The weights w for which the integral of the mode times exp(-s u), over r = start + u from
  /// u = 0 on, is the sum of w[j]/(s - rate)^(j + 1).
  [[nodiscard]] std::vector<ComplexExpression> weights_from(const Expression& start) const;
  /// An antiderivative. For a mode that decays, it is the one that vanishes in the limit.
  [[nodiscard]] Expression antiderivative(const Expression& at) const;
};

/// The function of the parameter `variable` as a sum of modes; nothing if it is not written as one.
/// Throws std::length_error if it has too many.
std::optional<std::vector<KernelMode>> kernel_modes(const Expression& kernel, int variable);

}  // namespace rightmost::detail
