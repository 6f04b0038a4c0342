#pragma once

#include <vector>

#include "solvers/large/modal/plant_modes.hpp"

namespace rightmost::detail {

/// The transfer function G of a plant as a sum over its modes, with bounds for all its members.
/// Each call takes a weight for every mode: 1 / (s - pole), a power of it, or a bound on that.
class ModalSum {
 public:
  explicit ModalSum(PlantModes modes);

  [[nodiscard]] const PlantModes& modes() const { return modes_; }
  /// With a row for each mode, and a column for each entry of G.
  [[nodiscard]] const ComplexMatrix& residues() const { return residues_; }
  /// A rate of the slow modes.
  [[nodiscard]] double slow_rate() const { return slow_rate_; }
  /// The modes on or above the real axis, rightmost first.
  [[nodiscard]] const std::vector<Index>& upper_modes() const { return upper_modes_; }

  /// The sums of the residues, and of their moduli, times the weights.
  [[nodiscard]] ComplexMatrix sum(const Eigen::ArrayXcd& weights) const;
  [[nodiscard]] Matrix sum_of_moduli(const Eigen::ArrayXd& weights) const;

  /// Bounds on what the errors of the modes do: docs/verification.md, (L3). They are infinite if a
  /// pole may lie where the weights hold.
  struct Errors {
    /// On G, with the rounding of its sum.
    Matrix transfer;
    /// On what F passes between other modes, from the inputs and to the outputs. They go with
    /// `left` and `right` of those modes.
    double among_modes = 0;
    Vector from_inputs, to_outputs;
  };
  /// For F times `growth`.
  [[nodiscard]] Errors errors(const Eigen::ArrayXd& weights, double growth) const;

 private:
  PlantModes modes_;
  ComplexMatrix residues_;
  Matrix residue_sizes_;
  /// The errors of the residues, then |B| right, |C| left, and left right.
  Matrix error_table_;
  double slow_rate_ = 1;
  std::vector<Index> upper_modes_;
};

}  // namespace rightmost::detail
