#pragma once

#include <map>
#include <random>

#include "solvers/large/sparse/sparse_reduction.hpp"

namespace rightmost::detail {

/// The determinant from a sparse LU, with the norms of the inverse from random probes. Where the
/// model is symmetric and has no delay, a line has no length and its count is the inertia.
class SparseForm final : public ReducedForm {
 public:
  explicit SparseForm(const SparseReduction& reduction)
      : reduction_(&reduction), parts_(&reduction.parts), lu_(reduction.pattern) {}

  /// It serves points, and no cells.
  bool load(const Coefficients& coefficients) override;
  [[nodiscard]] double scale() const override { return scale_; }
  [[nodiscard]] double longest_delay() const override { return longest_delay_; }
  [[nodiscard]] double samples_per_millisecond() const override {
    return reduction_->samples_per_millisecond();
  }
  Probe probe(Complex s) override;
  std::vector<Complex> likely_roots(double line, Index most) override;
  std::optional<LineTop> open_line(double real) override;
  LineSample sample(double height, double limit) override;
  std::optional<Disc> enclose(Complex s, int multiplicity) override;

 private:
  using Rows = std::vector<StaticLu::Row>;
  /// Bounds on 2-norms for all members on or right of a line, up to some modulus of s.
  struct Sizes {
    double value = 0;
    /// How far a member is from the matrix as computed.
    double error = 0;
    double slope = 0;
    double curvature = 0;
  };

  [[nodiscard]] Sizes sizes(double real, double outer) const;
  /// The weights of a part in -T and its derivative.
  [[nodiscard]] StaticLu::Dual weight(std::size_t part, Complex s) const;
  /// Sets `parts_` for that modulus of s.
  void weigh_states(double frequency);
  void factor_at(Complex s);
  std::optional<Disc> enclose_from(Complex z);
  /// Draws `probes_`, and sets `solutions_` to the inverse times them.
  void solve_for_probes();
  /// Adds `factor` times a part times the solutions to `images_`.
  void add_images(std::size_t part, Complex factor);
  /// The Frobenius norm of `images_`, which it clears.
  double take_images();
  [[nodiscard]] ComplexVector slope_times(Complex s, const ComplexVector& x, bool transposed) const;

  const SparseReduction* reduction_;
  const std::vector<SparseReduction::Part>* parts_;
  /// By the exponent of the frequency.
  std::map<int, std::vector<SparseReduction::Part>> weighed_;
  /// For each part.
  std::vector<Ball> shapes_, delays_;
  double scale_ = 1;
  double longest_delay_ = 0;
  double line_ = 0;
  StaticLu lu_;
  std::mt19937_64 random_{1};
  Rows probes_, solutions_, images_;
};

}  // namespace rightmost::detail
