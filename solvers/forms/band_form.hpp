#pragma once

#include <vector>

#include "models/band_order.hpp"
#include "solvers/dense/band_matrix.hpp"
#include "solvers/forms/characteristic_function.hpp"
#include "solvers/forms/delay_system.hpp"

namespace rightmost::detail {

/// The characteristic function of x' = sum of A x(t - delay) with banded matrices. It vouches for a
/// count by the bounds of MatrixForm, at a cost that is linear in the number of states.
class BandForm final : public CharacteristicFunction {
 public:
  void reset(const Model& model, const BandOrder& order, const TermValues& values);

  [[nodiscard]] double scale() const override { return scale_; }
  [[nodiscard]] double longest_delay() const override { return longest_delay_; }
  [[nodiscard]] double samples_per_millisecond() const override { return 1; }
  Probe probe(Complex s) override;
  std::optional<LineTop> open_line(double real) override;
  LineSample sample(double height, double limit) override;

 private:
  struct Tap {
    double delay;
    SparseMatrix matrix;
    /// A bound on the 2-norm, of only the skew part if there is no delay.
    double norm = 0;
    /// The trace of the last inverse times the matrix.
    Complex trace = 0;
  };

  /// Leaves -T(s) in `matrix_`.
  void evaluate(Complex s);
  [[nodiscard]] Probe probe_from_inverse(Complex s);

  int size_ = 0;
  int width_ = 0;
  std::vector<Tap> taps_;
  double longest_delay_ = 0;
  double scale_ = 1;
  double line_ = 0;
  BandMatrix matrix_;
  BandMatrix inverse_;
  BandMatrix gram_;
};

}  // namespace rightmost::detail
