#pragma once

#include <vector>

#include "solvers/linear/shifted_inverse.hpp"
#include "solvers/pra/ritz_pairs.hpp"

namespace rightmost::detail {

/// The solves of shift_invert_arnoldi.cpp. A pole is a point w and a shift sigma, with the means
/// to solve with T(w, sigma). The first is the paper's A_0.
class ShiftInvert {
 public:
  struct Settings {
    Complex shift;
    /// A distance that is small against the spacing of the eigenvalues.
    double nudge = 0;
    /// Whether further poles may be set up.
    bool adaptive = true;
    /// How many Krylov steps the start takes with each of its sequences.
    Index start_depth = 2;
    /// If not 0, the start also holds a Krylov sequence at the shift moved right by this much.
    double wide_offset = 0;
    std::uint64_t seed = 1;
  };

  ShiftInvert(const AffineFamily& family, SystemFactory systems, const Settings& settings,
              const SolverOptions& options, Target target, LinearWork& work);

  /// Sets up A_0 at these parameter values, and returns the first directions of the space.
  MultiVector start(std::span<const double> values);
  /// The A_0^-1 u_i, which stay in the space through restarts.
  [[nodiscard]] const MultiVector& woodbury_vectors() const { return woodbury_vectors_; }
  /// The pole whose matrix acts most like the pair's own on its vector.
  [[nodiscard]] Index pole_for(const ProjectedFamily& space, const RitzPair& pair) const;
  /// To the relative accuracy eta_R.
  [[nodiscard]] MultiVector solve(Index pole, const MultiVector& residuals) const;

  /// Whether a pole pays even for a pair that converges, if slowly.
  [[nodiscard]] bool is_pole_cheap() const;
  /// Beside a pair that stagnates.
  void add_pole(const ProjectedFamily& space, std::span<const double> values, const RitzPair& pair);
  /// Directions that would show a better eigenvalue close to the converged first of `pairs`; none
  /// if the way it was found leaves no such doubt.
  MultiVector probe_cluster(const ProjectedFamily& space, std::span<const double> values,
                            const RitzPairs& pairs);

 private:
  struct Pole {
    ShiftedInverse inverse;
    /// The g_i of the matrix that it inverts.
    ComplexVector weights;
  };

  [[nodiscard]] const AffineFamily& family() const { return *family_; }
  Pole invert(std::span<const double> values, Complex shift);
  [[nodiscard]] OperatorPtr mass_matrix(std::span<const double> values) const;
  /// The u_i: a basis for the ranges of the varying members that have low rank.
  [[nodiscard]] MultiVector low_rank_ranges() const;
  [[nodiscard]] MultiVector krylov_sequence(const ShiftedInverse& inverse, const OperatorPtr& op,
                                            Index depth, std::uint64_t seed) const;

  const AffineFamily* family_;
  SystemFactory systems_;
  Settings settings_;
  PassedSettings belos_settings_;
  double linear_tolerance_;
  Target target_;
  LinearWork* work_;
  /// The first is never dropped.
  std::vector<Pole> poles_;
  MultiVector woodbury_vectors_;
};

}  // namespace rightmost::detail
