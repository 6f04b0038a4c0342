#pragma once

#include <functional>
#include <map>

#include "solvers/parallel.hpp"
#include "solvers/pra/compression.hpp"
#include "solvers/pra/pra_settings.hpp"
#include "solvers/pra/samples.hpp"
#include "solvers/pra/search_space.hpp"
#include "solvers/pra/shift_invert.hpp"
#include "solvers/pra/snapshots.hpp"

namespace rightmost::detail {

/// The iterations that go into one map.
struct PraRun {
  const Execution& execution;
  MapState& map;
  Index iterations = 0;
};

/// The steps of the loops in residual_arnoldi.hpp, on one subspace and one set of samples. All
/// ranks take them together.
class PraSteps {
 public:
  PraSteps(SearchSpace& space, Snapshots& snapshots, Samples& samples, const PraSettings& settings,
           PraRun& run, Compression compression = compress_as_matrix);

  [[nodiscard]] const Samples& samples() const { return *samples_; }
  void solve_reduced_problems();
  [[nodiscard]] bool has_converged() const { return samples_->have_converged(); }
  [[nodiscard]] bool is_out_of_iterations() const {
    return run_->iterations >= settings_->max_iterations;
  }
  [[nodiscard]] bool is_full() const { return space_->dimension() >= settings_->max_subspace; }
  /// A thick restart that also keeps `permanent`, after which the reduced problems are solved.
  void restart(const MultiVector& permanent = {});

  [[nodiscard]] RitzBlock eigenvectors(const PairList& pairs) const;
  FactoredImage apply_to_low_rank(const RitzBlock& block);
  /// The leading directions of the residuals, as many as the subspace has room for.
  MultiVector residual_basis(const FactoredImage& image);
  /// Ends an iteration, and says whether the subspace gained anything.
  bool add_to_subspace(const MultiVector& directions);

  // For shift-invert:

  [[nodiscard]] std::map<Index, PairList> unconverged_pairs_by_pole(const ShiftInvert& a0) const;
  void add_pole_where_stagnating(ShiftInvert& a0);
  /// Adds directions that would show a better eigenvalue beside a converged one. Says whether any
  /// sample needed them.
  bool probe_cluster(ShiftInvert& a0);

  /// Makes a failure or a cancellation in work on long vectors known to all ranks.
  void on_long_vectors(const std::function<void()>& action) const;

 private:
  SearchSpace* space_;
  Snapshots* snapshots_;
  Samples* samples_;
  const PraSettings* settings_;
  PraRun* run_;
  Compression compression_;
  Iteration record_;
};

/// Shrinks the space to `permanent`, the samples' Ritz vectors and the snapshots, in that order of
/// importance. The samples may be null.
void thick_restart(SearchSpace& space, const MultiVector& permanent, Samples* samples,
                   Snapshots& snapshots, const PraSettings& settings);

}  // namespace rightmost::detail
