#pragma once

#include <optional>
#include <vector>

#include "solvers/roots/normal_form.hpp"

namespace rightmost::detail {

/// x(t) = sum of H_k x(t - delay_k): what is left of a system at high frequency. Arbitrarily small
/// changes of the delays give the terms any phases, so all combinations of phases count.
class DifferenceEquation {
 public:
  DifferenceEquation() = default;
  explicit DifferenceEquation(const NormalForm& form);

  /// The r at which the largest spectral radius of the sum of H_k exp(-r delay_k + i phase_k) is
  /// 1. It is -infinity for a retarded system.
  [[nodiscard]] double strong_abscissa() const;

  struct InverseBound {
    Matrix entries;
    /// False if the bound comes from sampling the phases of several delays.
    bool proven = true;
  };
  /// Bounds each entry of (I - H(s))^-1 for Re s >= `real`, if `real` is right of the abscissa.
  [[nodiscard]] std::optional<InverseBound> inverse_bound(double real) const;

  /// H(s).
  [[nodiscard]] ComplexMatrix at(Complex s) const;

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

/// The largest modulus of an eigenvalue; infinite if LAPACK fails.
double spectral_radius(const ComplexVector& eigenvalues);

}  // namespace rightmost::detail
