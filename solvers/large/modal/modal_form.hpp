#pragma once

#include "solvers/forms/matrix_enclosure.hpp"
#include "solvers/forms/matrix_form.hpp"
#include "solvers/large/modal/loop_gain.hpp"
#include "solvers/large/modal/modal_batch.hpp"

namespace rightmost::detail {

/// det(I - K(s) G(s)), which is the determinant of the model over that of its plant. A value costs
/// one pass over the modes.
class ModalForm final : public ReducedForm {
 public:
  explicit ModalForm(const ModalReduction& reduction) : reduction_(&reduction) {}

  bool load(const Coefficients& coefficients) override;
  [[nodiscard]] double scale() const override { return scale_; }
  [[nodiscard]] double longest_delay() const override { return gain_.longest_delay(); }
  [[nodiscard]] double samples_per_millisecond() const override;

  // In modal_form.cpp:
  std::optional<LineTop> open_line(double real) override;
  LineSample sample(double height, double limit) override;
  double essential_abscissa() override;
  double essential_lower_bound(double estimate) override;

  // In modal_roots.cpp:
  Probe probe(Complex s) override;
  std::vector<Complex> likely_roots(double line, Index most) override;
  double movement(Complex root) override;
  std::optional<Disc> enclose(Complex s, int multiplicity) override;
  RootBatch* batch(const WrittenModel& model) override;

 private:
  [[nodiscard]] const ModalSum& transfer() const { return plant_->transfer; }
  [[nodiscard]] const PlantModes& modes() const { return plant_->transfer.modes(); }
  /// Sets `distances_` and `weights_`, and returns the nearest mode.
  Index move_to(Complex s);
  /// Sets the values and slopes of K and G, from `weights_`.
  void evaluate(Complex s);
  /// The moduli of I less `far_inverse_` times I - K G, given those of G - D.
  [[nodiscard]] Matrix change_from_far(const LoopGain::Bounds& gain, const Matrix& dynamic) const;
  /// The characteristic matrix with the modes near s and the inputs as unknowns. It has no pole
  /// near s. This leaves its inverse in `lu_`.
  void border(Complex s);
  [[nodiscard]] Probe probe_from_inverse(Complex s);
  [[nodiscard]] DiscBounds disc_bounds(Complex s, double radius) const;

  const ModalReduction* reduction_;
  std::shared_ptr<const ModalReduction::Plant> plant_;
  Coefficients coefficients_;
  LoopGain gain_;
  double scale_ = 1;
  /// The inverse of I - K D for the undelayed part of K, in moduli, and what it misses.
  Matrix far_inverse_, far_defect_;
  /// What makes f positive for large real s.
  double sign_angle_ = 0;
  double line_ = 0;
  double growth_ = 1;

  Eigen::ArrayXd distances_, gaps_, bounds_;
  Eigen::ArrayXcd weights_, squares_;
  ComplexMatrix gain_value_, gain_slope_, transfer_value_, transfer_slope_;
  std::vector<Index> near_;
  LocalMatrix local_;
  DenseLu<Complex> lu_;
  MatrixForm difference_;
  std::optional<ModalBatch> batch_;
};

}  // namespace rightmost::detail
