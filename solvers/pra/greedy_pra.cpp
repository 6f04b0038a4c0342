#include "solvers/pra/greedy_pra.hpp"

#include <algorithm>
#include <utility>

#include "solvers/dense/low_rank.hpp"
#include "solvers/pra/active_samples.hpp"
#include "solvers/pra/grid_samples.hpp"
#include "solvers/pra/residual_arnoldi.hpp"

namespace rightmost::detail {
namespace {

void mark_stale(MapState& map) {
  for (Index point = 0; point < std::ssize(map.points); ++point) {
    map.set(point, kStale, map.has(point, kAnswered) && !map.has(point, kCounted));
  }
}

}  // namespace

GreedyPra::GreedyPra(const AffineFamily& family, ProjectionFactory problems,
                     std::unique_ptr<ShiftInvert> shift_invert, const PraSettings& settings)
    : space_(family),
      problems_(std::move(problems)),
      shift_invert_(std::move(shift_invert)),
      settings_(settings) {}

void GreedyPra::run(const ParameterSet& parameters, const Execution& execution, MapState& map) {
  // Each revisit brings in a branch that the space had missed, and a map has few.
  constexpr int kMostRevisits = 4;
  Run run{{execution, map}, parameters};
  if (!started_) start(run);
  const std::vector<GridLevel> levels = grid_levels(parameters, settings_.coarse_to_fine);
  for (const GridLevel& level : levels) solve_level(level, run);
  for (int round = 0; round < kMostRevisits && revisit(run); ++round)
    solve_level(levels.back(), run);
  for (Index point = 0; point < parameters.size(); ++point) map.set(point, kAnswered);
  map.summary.subspace = space_.dimension();
}

void GreedyPra::start(const Run& run) {
  run.execution.check_in(0);
  const Layout& layout = space_.family().layout;
  MultiVector directions;
  run_on_rows(run.execution.ranks, layout.communicator(), [&] {
    directions = shift_invert_
                     ? shift_invert_->start(run.parameters.values_at(run.parameters.centre()))
                     : MultiVector::random(layout, 1, 1);
  });
  // A third of the space is left for the first iterations.
  const Index room = settings_.max_subspace * 2 / 3;
  space_.append(directions, std::min(space_.dimension() + room, settings_.max_subspace));
  started_ = true;
}

// Trains were slower than matrices on every grid measured, so `auto` leaves them out.
bool GreedyPra::uses_trains(const GridLevel& level, const ParameterSet& parameters) const {
  return settings_.tensor_train == Choice::yes && !level.positions.empty() &&
         !parameters.has_set_aside();
}

void GreedyPra::solve_level(const GridLevel& level, Run& run) {
  // The eigenvectors of a larger grid are too much to hold at once.
  constexpr Index kLargestActiveGrid = 100'000;
  // A space that keeps restarting serves only the points near the last active ones. If it served
  // under kPoorYield of a window of pending points, that is halved, down to a few active sets.
  constexpr double kPoorYield = 0.1;
  constexpr Index kNarrowestWindow = 24;
  const bool whole_grid = (settings_.all_points_active || uses_trains(level, run.parameters)) &&
                          level.size() <= kLargestActiveGrid;
  const auto answered = [&](Index point) { return run.map.has(point, kAnswered); };
  std::vector<Index> pending = level.points(run.parameters, true);
  Index window = std::ssize(pending);
  for (std::erase_if(pending, answered); !pending.empty(); std::erase_if(pending, answered)) {
    const bool out_of_iterations = run.iterations >= settings_.max_iterations;
    const Index size =
        out_of_iterations ? std::ssize(pending) : std::min(window, std::ssize(pending));
    std::vector<Index> open(pending.begin(), pending.begin() + size);
    if (!snapshots_.empty()) on_reduced_basis(run).sweep(open, run.execution, run.map);
    if (out_of_iterations) return;
    const double yield =
        static_cast<double>(std::erase_if(open, answered)) / static_cast<double>(size);
    if (2 * yield > 1) window = std::min(2 * window, level.size());
    if (open.empty()) continue;

    const auto restarts = run.map.summary.restarts;
    if (whole_grid) {
      iterate_on_grid(level, run);
    } else {
      iterate_on_worst(open, run);
    }
    if (run.map.summary.restarts > restarts && yield < kPoorYield)
      window = std::max(window / 2, kNarrowestWindow);
  }
}

void GreedyPra::iterate_on_grid(const GridLevel& level, Run& run) {
  GridSamples samples(level.points(run.parameters, false),
                      {space_, problems_, run.parameters, settings_});
  iterate_on(samples,
             uses_trains(level, run.parameters)
                 ? train_compression(space_.family(), run.parameters, level)
                 : compress_as_matrix,
             run);
}

void GreedyPra::iterate_on_worst(std::span<const Index> open, Run& run) {
  // An active point with its guards takes about this much of the space before it converges.
  constexpr Index kDirectionsForEach = 16;
  // The residuals of more points add few directions, and each costs a reduced problem.
  constexpr Index kMostActive = 8;
  const Index count =
      std::clamp<Index>(settings_.max_subspace / kDirectionsForEach, 1, kMostActive);
  ActiveSamples samples(choose_active(open, count, run.parameters, run.map),
                        {space_, problems_, run.parameters, settings_});
  if (reduced_) samples.start_from(on_reduced_basis(run), reduced_->coordinates, run.execution);
  iterate_on(samples, compress_as_matrix, run);
}

void GreedyPra::iterate_on(Samples& samples, const Compression& compression, Run& run) {
  reduced_.reset();
  PraSteps steps(space_, snapshots_, samples, settings_, run, compression);
  if (shift_invert_) {
    shift_invert_residual_arnoldi(steps, *shift_invert_);
  } else {
    parametric_residual_arnoldi(steps);
  }
  samples.write(run.map);
  mark_stale(run.map);
  snapshots_.add_eigenvectors(samples.wanted_vectors(space_.dimension()));
  snapshots_.add_guards(samples.guard_vectors(space_.dimension(), settings_.guards));
}

Matrix GreedyPra::reduced_coordinates() const {
  // In a small space every direction helps, and costs little.
  constexpr Index kSmallSpace = 26;
  const Index dimension = space_.dimension();
  if (dimension <= kSmallSpace || snapshots_.empty() || settings_.sweeps_in_whole_space)
    return Matrix::Identity(dimension, dimension);
  return snapshots_.extend(Matrix(dimension, 0), dimension);
}

Projection GreedyPra::on_reduced_basis(const Run& run) {
  if (!reduced_) {
    const Matrix coordinates = reduced_coordinates();
    reduced_.emplace(ReducedSpace{coordinates, space_.restricted(coordinates)});
  }
  return {reduced_->family, problems_, run.parameters, settings_};
}

bool GreedyPra::revisit(Run& run) {
  // Of many stale points, so many show whether a new branch has come in. They are taken in short
  // runs of neighbours, which continuation serves.
  constexpr std::size_t kSample = 2048;
  constexpr std::size_t kRun = 8;
  std::vector<Index> stale;
  for (Index step = 0; step < run.parameters.size(); ++step) {
    if (const Index point = run.parameters.walk(step); run.map.has(point, kStale))
      stale.push_back(point);
  }
  if (stale.empty()) return false;
  const Projection reduced = on_reduced_basis(run);
  if (stale.size() <= 2 * kSample) return reduced.sweep(stale, run.execution, run.map) > 0;
  std::vector<Index> sample;
  for (std::size_t i = 0; i < kSample; ++i)
    sample.push_back(stale[i / kRun * (stale.size() - kRun) / (kSample / kRun - 1) + i % kRun]);
  if (reduced.sweep(sample, run.execution, run.map) == 0) return false;
  reduced.sweep(stale, run.execution, run.map);
  return true;
}

void GreedyPra::enlarge(const MultiVector& eigenvectors, MapState& map) {
  if (!snapshots_.empty() && space_.dimension() + eigenvectors.columns() > settings_.max_subspace) {
    thick_restart(space_, shift_invert_ ? shift_invert_->woodbury_vectors() : MultiVector(),
                  nullptr, snapshots_, settings_);
    ++map.summary.restarts;
  }
  space_.append(eigenvectors, settings_.max_subspace);
  snapshots_.add_eigenvectors(space_.project(eigenvectors));
  reduced_.reset();
  mark_stale(map);
}

Eigenpair GreedyPra::eigenpair(std::span<const double> values, Complex value) const {
  const RitzPair pair = ritz_pair_at(space_, settings_.tolerance, values, value);
  return {value, pair.error, pair.residual, space_.combine(real_and_imaginary(pair.vector))};
}

}  // namespace rightmost::detail
