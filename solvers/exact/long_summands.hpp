#pragma once

#include <vector>

#include "solvers/exact/exact_number.hpp"
#include "solvers/forms/expansion.hpp"

namespace rightmost::detail {

/// A polynomial in ascending powers, times exp(-s delay).
template <class Real>
struct SummandIn {
  Real delay;
  std::vector<Real> coefficients;
};

/// Evaluates in long double, or in LongFloat.
class LongSummands final : public PreciseSummands {
 public:
  explicit LongSummands(std::vector<SummandIn<LongFloat>> summands);

  void expand(Complex s, Precision precision, std::span<Complex> series) const override;
  [[nodiscard]] double epsilon(Precision precision) const override;

 private:
  std::vector<SummandIn<LongFloat>> multiple_;
  std::vector<SummandIn<long double>> extended_;
};

}  // namespace rightmost::detail
