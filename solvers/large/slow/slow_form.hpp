#pragma once

#include "solvers/forms/matrix_enclosure.hpp"
#include "solvers/forms/matrix_form.hpp"
#include "solvers/large/slow/ritz_refiner.hpp"

namespace rightmost::detail {

/// The determinant of the Schur complement on the slow modes. Proposers see it without what the
/// fast modes add; counts and discs allow for that.
class SlowForm final : public ReducedForm {
 public:
  explicit SlowForm(const SlowReduction& reduction) : reduction_(&reduction), refiner_(reduction) {}

  bool load(const Coefficients& coefficients) override;
  [[nodiscard]] double scale() const override { return scale_; }
  [[nodiscard]] double longest_delay() const override { return slow_.longest_delay(); }
  [[nodiscard]] double samples_per_millisecond() const override {
    return slow_.samples_per_millisecond();
  }
  Probe probe(Complex s) override { return slow_.probe(s); }
  std::vector<Complex> roots_near(Complex s) override { return slow_.roots_near(s); }
  double movement(Complex root) override { return slow_.movement(root); }
  std::optional<LineTop> open_line(double real) override;
  LineSample sample(double height, double limit) override { return slow_.sample(height, limit); }
  std::optional<Disc> enclose(Complex s, int multiplicity) override;

 private:
  /// On and right of a line, the fast modes add at most left right^T to the slow matrix.
  struct Influence {
    Vector left, right;
  };
  [[nodiscard]] std::optional<Influence> influence(double real) const;
  [[nodiscard]] std::optional<Disc> enclose_refined(const RitzRefiner::Pair& pair) const;

  const SlowReduction* reduction_;
  /// For each part but the mass.
  std::vector<Ball> factors_, delays_;
  std::vector<RitzRefiner::Weight> weights_;
  UncertainSystem system_;
  MatrixForm slow_;
  double scale_ = 1;
  RitzRefiner refiner_;
};

}  // namespace rightmost::detail
