#pragma once

#include <vector>

#include "solvers/forms/characteristic_function.hpp"
#include "solvers/forms/taylor_model.hpp"

namespace rightmost::detail {

/// The characteristic function evaluated from its expansion. It is fast, ignores the scaling of the
/// states, and encloses clusters. From an exact expansion it also sees delays that cancel, and
/// raises its precision where double cannot decide.
class ScalarForm final : public CharacteristicFunction {
 public:
  /// `expansion` must be retarded or neutral, and outlive the use of this object.
  void reset(const Expansion& expansion);

  [[nodiscard]] double scale() const override { return scale_; }
  [[nodiscard]] double longest_delay() const override { return longest_delay_; }
  [[nodiscard]] double samples_per_millisecond() const override;
  Probe probe(Complex s) override;
  double movement(Complex root) override;
  std::optional<LineTop> open_line(double real) override;
  LineSample sample(double height, double limit) override;
  std::optional<Disc> enclose(Complex s, int multiplicity) override;
  double essential_lower_bound(double estimate) override;

  /// The r at which the delayed coefficients of the highest power, weighted by exp(-r delay), add
  /// up to the leading one: the strong abscissa of a scalar difference equation, and a bound on
  /// that of any other. -infinity if there are none.
  [[nodiscard]] double essential_abscissa() const;

 private:
  void reach_by_taylor(double limit, const TaylorModel::Error& error, LineSample& sample) const;
  /// Extends `sample` where the delay-free polynomial outweighs all the others.
  void reach_by_dominance(double limit, LineSample& sample) const;

  const Expansion* expansion_ = nullptr;
  TaylorModel model_;
  double scale_ = 1;
  double longest_delay_ = 0;
  double line_ = 0;
  /// A polynomial in |s| that bounds f right of the open line.
  std::vector<double> value_bound_;
};

}  // namespace rightmost::detail
