#pragma once

#include "solvers/large/reduction.hpp"
#include "solvers/large/sparse/static_lu.hpp"

namespace rightmost::detail {

/// A retarded model with a symmetric positive definite mass and no other structure, laid out for
/// sparse factorizations on a line.
class SparseReduction final : public Reduction {
 public:
  struct Part {
    /// In the order of the factors.
    BallTerm term;
    std::vector<Index> slots;
    /// Bounds on 2-norms.
    double norm = 0;
    double skew_norm = 0;
    double radius = 0;
    /// Its entry for each mode of the model without delays, if those were found.
    ComplexVector in_modes = {};
  };

  /// Null if the mass does not fit, or a sample would take longer than that.
  static std::unique_ptr<SparseReduction> make(const LargeModel& model, double most_milliseconds);

  [[nodiscard]] Role role() const override { return Role::confirms_dearly; }
  [[nodiscard]] bool needs_proposer() const override { return !stands_alone; }
  [[nodiscard]] std::unique_ptr<ReducedForm> make_form() const override;
  [[nodiscard]] std::string describe() const override { return "sparse factorizations"; }

  [[nodiscard]] double samples_per_millisecond() const;
  /// The parts after a similarity that weighs each position like its velocity at that modulus of s.
  /// A slow oscillation is far from normal in any other units.
  [[nodiscard]] std::vector<Part> parts_at(double frequency) const;
  /// Lets the form guess at roots, where no other method does.
  void find_modes(const LargeModel& model);

  /// A state whose equation only says that it changes at `rate` times another.
  struct Integral {
    int state, of;
    double rate;
  };

  FactorPattern pattern;
  std::vector<Integral> integrals;
  std::vector<Part> parts;
  /// No eigenvalue of the mass is lower.
  double mass_floor = 0;
  bool stands_alone = false;
  /// A rate of the slow modes, for a model without delays.
  double slow_rate = 1;
  /// About that of the slowest oscillation.
  double lowest_frequency = 1;
};

}  // namespace rightmost::detail
