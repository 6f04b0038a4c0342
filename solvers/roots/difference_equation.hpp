#pragma once

#include <utility>
#include <vector>

#include "solvers/roots/normal_form.hpp"

namespace rightmost::detail {

/// x(t) = sum of H_k x(t - delay_k): what is left of a system at high frequency. Arbitrarily small
/// changes of the delays give the terms any phases, so all combinations of phases count. This
/// searches them; FarField proves what it finds.
class DifferenceEquation {
 public:
  DifferenceEquation() = default;
  explicit DifferenceEquation(const NormalForm& form);

  /// The r at which the largest spectral radius of the sum of H_k exp(-r delay_k + i phase_k) is
  /// 1. It is -infinity for a retarded system.
  [[nodiscard]] double strong_abscissa() const;

  /// Each delay, with its phase where that spectral radius is largest.
  [[nodiscard]] std::vector<std::pair<double, double>> worst_phases_by_delay(double real) const;

 private:
  [[nodiscard]] ComplexMatrix sum(double real, const Vector& phases) const;
  [[nodiscard]] double radius(double real, const Vector& phases) const;
  [[nodiscard]] std::vector<Vector> phase_grid() const;
  [[nodiscard]] Vector worst_phases(double real) const;
  [[nodiscard]] double unit_radius_line(double start, const Vector& phases) const;

  Index size_ = 0;
  std::vector<Matrix> matrices_;
  std::vector<double> delays_;
};

}  // namespace rightmost::detail
