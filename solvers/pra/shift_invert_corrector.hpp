#pragma once

#include <vector>

#include "solvers/linear/shifted_inverse.hpp"
#include "solvers/pra/corrector.hpp"

namespace rightmost::detail {

/// Solves with A_0 = T(w_0, shift) for each residual. If the terms that vary have low rank, the
/// vectors A_0^-1 u_i stay in the space, which makes this an exact inverse at every point (the
/// paper's section 6). Otherwise it is a preconditioner, and where it stops working, another is
/// set up at the point and the value that need it.
class ShiftInvertCorrector final : public Corrector {
 public:
  struct Settings {
    Complex shift;
    /// A distance that is small against the spacing of the eigenvalues.
    double nudge = 0;
    /// Whether further shifts may be set up.
    bool adaptive = true;
    /// How many Krylov steps the start takes with each of its sequences.
    Index start_depth = 2;
    /// If not 0, the start also holds a Krylov sequence at the shift moved right by this much.
    double wide_offset = 0;
    std::uint64_t seed = 1;
  };

  ShiftInvertCorrector(const AffineFamily& family, SystemFactory systems, const Settings& settings,
                       const SolverOptions& options, Target target, LinearWork& work);

  MultiVector start(std::span<const double> values) override;
  [[nodiscard]] MultiVector kept() const override { return kept_; }
  [[nodiscard]] Index group_of(const ProjectedFamily& space, const RitzPair& pair) const override;
  MultiVector correct(Index group, const MultiVector& residuals) override;
  [[nodiscard]] bool converges_quickly() const override { return true; }
  [[nodiscard]] bool adapts_cheaply() const override;
  void adapt(const ProjectedFamily& space, std::span<const double> values,
             const RitzPair& pair) override;
  MultiVector look_beyond(const ProjectedFamily& space, std::span<const double> values,
                          const RitzPairs& pairs) override;

 private:
  struct Pole {
    ShiftedInverse inverse;
    /// The g_i of the matrix that it inverts.
    ComplexVector weights;
  };

  Pole invert(std::span<const double> values, Complex shift);
  [[nodiscard]] OperatorPtr mass_matrix(std::span<const double> values) const;
  /// The u_i: a basis for the ranges of the varying members that have low rank.
  [[nodiscard]] MultiVector low_rank_ranges() const;
  [[nodiscard]] MultiVector krylov_sequence(const ShiftedInverse& inverse, const OperatorPtr& op,
                                            Index depth, std::uint64_t seed) const;

  SystemFactory systems_;
  Settings settings_;
  PassedSettings belos_settings_;
  double linear_tolerance_;
  Target target_;
  LinearWork* work_;
  /// By group; the first is A_0 and is never dropped.
  std::vector<Pole> poles_;
  MultiVector kept_;
};

}  // namespace rightmost::detail
