#include "solvers/pra/pra_steps.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

#include "solvers/dense/low_rank.hpp"

namespace rightmost::detail {
namespace {

/// Adds the time of its life to a sum.
class Stopwatch {
 public:
  explicit Stopwatch(double& seconds) : seconds_(&seconds) {}
  ~Stopwatch() { *seconds_ += std::chrono::duration<double>(Clock::now() - start_).count(); }
  Stopwatch(const Stopwatch&) = delete;
  Stopwatch& operator=(const Stopwatch&) = delete;

 private:
  using Clock = std::chrono::steady_clock;
  double* seconds_;
  Clock::time_point start_ = Clock::now();
};

}  // namespace

PraSteps::PraSteps(SearchSpace& space, Snapshots& snapshots, Samples& samples,
                   const PraSettings& settings, PraRun& run, Compression compression)
    : space_(&space),
      snapshots_(&snapshots),
      samples_(&samples),
      settings_(&settings),
      run_(&run),
      compression_(std::move(compression)) {}

void PraSteps::on_long_vectors(const std::function<void()>& action) const {
  run_on_rows(run_->execution.ranks, space_->family().layout.communicator(), action);
}

void PraSteps::solve_reduced_problems() {
  run_->execution.check_in(0);
  samples_->solve_reduced_problems(run_->execution);
  record_ = samples_->progress();
  record_.dimension = space_->dimension();
}

void PraSteps::restart(const MultiVector& permanent) {
  thick_restart(*space_, permanent, samples_, *snapshots_, *settings_);
  ++run_->map.summary.restarts;
  solve_reduced_problems();
}

RitzBlock PraSteps::eigenvectors(const PairList& pairs) const {
  // The error that the residuals may get from the eigenvectors, after section 4 of the paper.
  constexpr double kShareOfResidual = 1e-3;
  const bool whole_grid = samples_->are_whole_grid();
  RitzBlock block{side_by_side(pairs, space_->dimension()),
                  ComplexMatrix(space_->family().count(), std::ssize(pairs))};
  // An error in the eigenvectors comes back times the norm of the matrix.
  Vector over_norm(std::ssize(pairs));
  for (Index j = 0; j < over_norm.size(); ++j) {
    block.weights.col(j) = pairs[j]->weights;
    const double residual = pairs[j]->error * pairs[j]->mass;
    over_norm[j] = std::isfinite(residual)
                       ? residual / pairs[j]->weights.cwiseAbs().dot(space_->member_norms())
                       : 0;
    // Each of a few pairs counts alike, however far it has come.
    if (!whole_grid && residual > 0) block.weights.col(j) /= residual;
  }
  const double typical = whole_grid
                             ? over_norm.norm() / std::sqrt(static_cast<double>(over_norm.size()))
                             : over_norm.minCoeff();
  block.eigenvector_tolerance = settings_->eigenvector_compression.value_or(
      std::clamp(kShareOfResidual * typical, kEpsilon, kShareOfResidual));
  return block;
}

FactoredImage PraSteps::apply_to_low_rank(const RitzBlock& block) {
  const Stopwatch stopwatch(record_.compression_seconds);
  FactoredImage image;
  on_long_vectors([&] { image = compression_(*space_, block); });
  record_.eigenvector_rank += image.u.cols();
  record_.train_ranks.assign(image.train_ranks.begin(), image.train_ranks.end());
  return image;
}

MultiVector PraSteps::residual_basis(const FactoredImage& image) {
  MultiVector basis;
  on_long_vectors([&] {
    const Matrix leading = [&] {
      const Stopwatch stopwatch(record_.compression_seconds);
      return leading_residuals(*space_, image, settings_->residual_compression);
    }();
    record_.residual_rank += leading.cols();
    const Index room = settings_->max_subspace - space_->dimension();
    basis = space_->lift_outside(leading.leftCols(std::min(room, leading.cols())));
  });
  return basis;
}

bool PraSteps::add_to_subspace(const MultiVector& directions) {
  ++run_->iterations;
  ++run_->map.summary.iterations;
  Index added = 0;
  on_long_vectors([&] { added = space_->append(directions, settings_->max_subspace); });
  // The new rows and columns of each V^T A_i V.
  record_.inner_products =
      added * (2 * record_.dimension + added) *
      std::ranges::count_if(space_->family().members, [](const auto& one) { return !!one.op; });
  run_->map.summary.history.push_back(record_);
  if (added > 0 && run_->execution.milestone) run_->execution.milestone(run_->map);
  return added > 0;
}

std::map<Index, PairList> PraSteps::unconverged_pairs_by_pole(const ShiftInvert& a0) const {
  std::map<Index, PairList> groups;
  // A tensor train needs the whole grid in one block.
  for (const RitzPair* pair : samples_->unconverged_pairs())
    groups[samples_->are_whole_grid() ? 0 : a0.pole_for(*space_, *pair)].push_back(pair);
  return groups;
}

void PraSteps::add_pole_where_stagnating(ShiftInvert& a0) {
  if (const auto stagnating = samples_->take_stagnating(a0.is_pole_cheap()))
    on_long_vectors([&] { a0.add_pole(*space_, stagnating->values, *stagnating->pair); });
}

bool PraSteps::probe_cluster(ShiftInvert& a0) {
  MultiVector directions;
  on_long_vectors([&] {
    samples_->probe_next([&](std::span<const double> values, const RitzPairs& pairs) {
      directions = a0.probe_cluster(*space_, values, pairs);
      return directions.columns() > 0;
    });
  });
  if (directions.columns() == 0) return false;
  if (space_->dimension() + directions.columns() > settings_->max_subspace) {
    thick_restart(*space_, a0.woodbury_vectors(), samples_, *snapshots_, *settings_);
    ++run_->map.summary.restarts;
  }
  space_->append(directions, settings_->max_subspace);
  ++run_->iterations;
  return true;
}

void thick_restart(SearchSpace& space, const MultiVector& permanent, Samples* samples,
                   Snapshots& snapshots, const PraSettings& settings) {
  // Wanted vectors lose nothing but rounding. A guard need not converge further than this.
  constexpr double kExact = 1e-14;
  constexpr double kGuardError = 1e-8;
  // The shares of the subspace that may be taken once each part is in. The less important parts
  // leave more room for the next iterations.
  constexpr double kAfterPermanent = 0.375;
  constexpr double kAfterWanted = 0.75;
  constexpr double kAfterGuards = 0.5;
  constexpr double kAfterSnapshots = 0.6;
  const auto share = [&](double part) {
    return static_cast<Index>(part * static_cast<double>(settings.max_subspace));
  };
  const Index dimension = space.dimension();
  Matrix kept(dimension, 0);
  const auto keep = [&](const Matrix& vectors, double tolerance, Index limit) {
    kept = extend_basis(kept, vectors, tolerance * vectors.norm(), limit);
  };
  keep(space.project(permanent), kExact, std::max<Index>(share(kAfterPermanent), 1));
  if (samples != nullptr) {
    // One complex vector takes two columns.
    keep(samples->wanted_vectors(dimension), kExact, std::max<Index>(share(kAfterWanted), 2));
    keep(samples->guard_vectors(dimension, settings.guards), kGuardError, share(kAfterGuards));
  }
  kept = snapshots.extend(kept, share(kAfterSnapshots));
  snapshots.restrict_to(kept);
  if (samples != nullptr) samples->restrict_to(kept);
  space.restrict_to(kept);
}

}  // namespace rightmost::detail
