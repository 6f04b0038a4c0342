#pragma once

#include <array>
#include <vector>

#include "solvers/pra/projection.hpp"
#include "solvers/pra/samples.hpp"

namespace rightmost::detail {

/// A few points, each with guard pairs behind the wanted one, which must be shown to stay there.
/// A pair drops out once it has converged.
class ActiveSamples final : public Samples {
 public:
  ActiveSamples(std::span<const Index> points, const Projection& projection)
      : Samples(points), projection_(projection), histories_(points.size()) {}

  /// Takes first pairs from a subspace with the basis V `coordinates`, where they cost less.
  void start_from(const Projection& smaller, const Matrix& coordinates, const Execution& execution);

  void solve_reduced_problems(const Execution& execution) override;
  /// Gives up on a sample that has had too many poles.
  std::optional<Stagnating> take_stagnating(bool pole_is_cheap) override;
  /// The sample that is taken gets a dense solve next.
  void probe_next(const Probe& probe) override;

 private:
  /// How a sample has fared.
  struct History {
    /// The error of its first unconverged pair in the last iterations, the latest first.
    std::array<double, 3> errors{kInfinity, kInfinity, kInfinity};
    double best_error = kInfinity;
    int iterations_without_progress = 0;
    int iterations_on_spurious = 0;
    int poles = 0;
    bool abandoned = false;
    Complex probed = kInfinity;
    bool dense_solve_due = false;

    void note(double error);
  };

  void assess(Sample& sample, History& history, RitzPairs pairs) const;

  Projection projection_;
  std::vector<History> histories_;
};

/// The greedy choice of at most `count` pending points: with large residuals, and far apart.
std::vector<Index> choose_active(std::span<const Index> pending, Index count,
                                 const ParameterSet& parameters, const MapState& map);

}  // namespace rightmost::detail
