#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "models/formulas/fraction.hpp"
#include "models/formulas/samples.hpp"

namespace rightmost::detail {

/// A column of a transfer matrix over its common denominator. A zero entry has a zero factor.
struct TransferColumn {
  Factors denominator;
  std::vector<Factors> numerators;
};

/// A root of the denominators that is no pole of the transfer matrix, or less often so.
struct HiddenMode {
  ComplexExpression root;
  /// Its value at the first sample where it is defined.
  Complex sampled;
  int copies = 0;
};

/// Rounding splits a double root by about this share of itself.
inline constexpr double kSameRoot = 1e-6;

inline bool are_same_root(Complex a, Complex b, double share = kSameRoot) {
  return modulus(a - b) <= share * std::max(modulus(a), modulus(b));
}

/// How many copies of s are such roots at this point: docs/verification.md, (W1). Nothing if the
/// transfer matrix is not defined there.
std::optional<int> hidden_copies(const std::vector<TransferColumn>& columns,
                                 std::span<const double> parameters, Complex s);

/// For each root of the factors that has a formula, the copies that are hidden at all samples.
/// Throws InputError at `place` if another root is hidden.
std::vector<HiddenMode> hidden_modes(const std::vector<TransferColumn>& columns,
                                     const Samples& samples, const std::string& place);

}  // namespace rightmost::detail
