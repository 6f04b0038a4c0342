#pragma once

#include <vector>

#include "solvers/roots/characteristic_function.hpp"
#include "solvers/roots/expansion.hpp"

namespace rightmost::detail {

/// The characteristic function evaluated from its expansion. It is fast, ignores the scaling of
/// the states and sees delays that cancel, but loses digits at repeated roots and in large systems.
class ScalarForm final : public CharacteristicFunction {
 public:
  /// `expansion` must be retarded or neutral, and outlive the use of this object.
  void reset(const Expansion& expansion);

  [[nodiscard]] double scale() const override { return scale_; }
  [[nodiscard]] double longest_delay() const override { return longest_delay_; }
  Probe probe(Complex s) override;
  std::optional<LineTop> open_line(double real) override;
  LineSample sample(double height, double limit) override;

  /// The r at which the delayed coefficients of the highest power, weighted by exp(-r delay), add
  /// up to 1: the strong abscissa of a scalar difference equation. -infinity if there are none.
  [[nodiscard]] double essential_abscissa() const;

 private:
  /// Extends `sample` where the delay-free polynomial outweighs all the others.
  void reach_by_dominance(Complex s, double limit, double noise, LineSample& sample) const;

  const Expansion* expansion_ = nullptr;
  double scale_ = 1;
  double longest_delay_ = 0;
  double line_ = 0;
  /// On the open line: exp(-line delay), and polynomials in |s| that bound f, f'' and its rounding.
  std::vector<double> weights_;
  std::vector<double> value_bound_;
  std::vector<double> curvature_bound_;
  std::vector<double> size_bound_;
};

}  // namespace rightmost::detail
