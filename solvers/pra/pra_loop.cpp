#include "solvers/pra/pra_loop.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

#include "solvers/dense/low_rank.hpp"

namespace rightmost::detail {
namespace {

/// The eigenvectors of a larger grid are too much to hold at once.
constexpr Index kLargestActiveGrid = 100'000;

void mark_stale(MapState& map) {
  for (Index point = 0; point < std::ssize(map.points); ++point) {
    map.set(point, kStale, map.has(point, kAnswered) && !map.has(point, kCounted));
  }
}

}  // namespace

PraLoop::PraLoop(const AffineFamily& family, ProjectionFactory problems,
                 std::unique_ptr<Corrector> corrector, const PraSettings& settings)
    : space_(family),
      problems_(std::move(problems)),
      corrector_(std::move(corrector)),
      settings_(settings) {}

void PraLoop::run(const ParameterSet& parameters, const Execution& execution, MapState& map) {
  if (!started_) {
    execution.check_in(0);
    MultiVector directions;
    on_rows(execution,
            [&] { directions = corrector_->start(parameters.values_at(parameters.centre())); });
    space_.append(directions, std::min(space_.dimension() + settings_.max_subspace * 2 / 3,
                                       settings_.max_subspace));
    started_ = true;
  }
  Run run{{space_, problems_, parameters, settings_}, execution, map};
  const std::vector<GridLevel> levels = grid_levels(parameters, settings_.coarse_to_fine);
  for (const GridLevel& level : levels) settle(level, run);
  constexpr int kMostRevisits = 4;
  for (int round = 0; round < kMostRevisits && revisit(run); ++round) settle(levels.back(), run);
  for (Index point = 0; point < parameters.size(); ++point) map.set(point, kAnswered);
  map.summary.subspace = space_.dimension();
}

void PraLoop::on_rows(const Execution& execution, const std::function<void()>& action) const {
  run_on_rows(execution.ranks, space_.family().layout.communicator(), action);
}

void PraLoop::settle(const GridLevel& level, Run& run) {
  const ParameterSet& parameters = run.projection.parameters;
  const bool forced_trains = settings_.tensor_train == Choice::yes && !level.positions.empty() &&
                             !parameters.has_set_aside();
  const bool whole_grid =
      (settings_.all_points_active || forced_trains) && level.size() <= kLargestActiveGrid;
  // Trains were slower than matrices on every grid measured, so `auto` leaves them out.
  const Compression compression = whole_grid && forced_trains
                                      ? train_compression(space_.family(), parameters, level)
                                      : compress_as_matrix;

  std::vector<Index> pending = level.points(parameters, true);
  const auto answered = [&](Index point) { return run.map.has(point, kAnswered); };
  // A space that keeps restarting serves only the points near the last active ones, so the work
  // then moves through the grid in a narrower window.
  constexpr Index kNarrowestWindow = 24;
  Index window = std::ssize(pending);
  for (std::erase_if(pending, answered); !pending.empty(); std::erase_if(pending, answered)) {
    const bool out_of_iterations = run.iterations >= settings_.max_iterations;
    const Index size =
        out_of_iterations ? std::ssize(pending) : std::min(window, std::ssize(pending));
    std::vector<Index> open(pending.begin(), pending.begin() + size);
    if (!landmarks_.empty()) judging(run).sweep(open, run.execution, run.map);
    if (out_of_iterations) return;
    const auto settled = static_cast<Index>(std::erase_if(open, answered));
    if (2 * settled > size) window = std::min(2 * window, level.size());
    if (open.empty()) continue;

    const Index few = std::clamp<Index>(settings_.max_subspace / 16, 1, 8);
    const auto restarts = run.map.summary.restarts;
    ActiveSet active(whole_grid ? level.points(parameters, false)
                                : choose_active(open, few, parameters, run.map),
                     whole_grid);
    if (!whole_grid && essence_)
      active.start_from(judging(run), essence_->coordinates, run.execution);
    essence_.reset();
    grow(active, compression, run);
    if (run.map.summary.restarts > restarts && 10 * settled < size)
      window = std::max(window / 2, kNarrowestWindow);
    active.write(run.map);
    mark_stale(run.map);
    landmarks_.add_eigenvectors(real_and_imaginary(active.wanted_vectors(space_.dimension())));
    landmarks_.add_rivals(
        real_and_imaginary(active.rival_vectors(space_.dimension(), settings_.rivals)));
  }
}

Matrix PraLoop::essence_coordinates() const {
  const Index dimension = space_.dimension();
  // In a small space every direction helps, and costs little.
  constexpr Index kSmallSpace = 26;
  if (dimension <= kSmallSpace || landmarks_.empty() || settings_.judge_in_whole_space) {
    return Matrix::Identity(dimension, dimension);
  }
  return landmarks_.extend(Matrix(dimension, 0), dimension);
}

Projection PraLoop::judging(const Run& run) {
  if (!essence_) {
    const Matrix coordinates = essence_coordinates();
    essence_.emplace(Essence{coordinates, space_.restricted(coordinates)});
  }
  return {essence_->family, problems_, run.projection.parameters, settings_};
}

void PraLoop::grow(ActiveSet& active, const Compression& compression, Run& run) {
  while (true) {
    run.execution.check_in(0);
    active.update(run.projection, run.execution);
    on_rows(run.execution, [&] { active.help_stragglers(*corrector_, run.projection); });
    if (run.iterations >= settings_.max_iterations) return;
    if (active.is_done()) {
      MultiVector directions;
      on_rows(run.execution, [&] { directions = active.look_beyond(*corrector_, run.projection); });
      if (directions.columns() == 0) return;
      if (space_.dimension() + directions.columns() > settings_.max_subspace) {
        restart(active);
        ++run.map.summary.restarts;
      }
      space_.append(directions, settings_.max_subspace);
      ++run.iterations;
      continue;
    }
    if (space_.dimension() >= settings_.max_subspace) {
      restart(active);
      ++run.map.summary.restarts;
      active.update(run.projection, run.execution);
    }
    ++run.iterations;
    ++run.map.summary.iterations;
    bool grown = false;
    on_rows(run.execution, [&] { grown = expand(active, compression, run); });
    if (!grown) return;
    if (run.execution.milestone) run.execution.milestone(run.map);
  }
}

bool PraLoop::expand(const ActiveSet& active, const Compression& compression, Run& run) {
  using Clock = std::chrono::steady_clock;
  Iteration record = active.progress();
  record.dimension = space_.dimension();
  const Index room = settings_.max_subspace - space_.dimension();
  MultiVector directions(space_.family().layout, 0);
  for (const auto& [group, block] : active.blocks(*corrector_, run.projection)) {
    const auto start = Clock::now();
    const CompressedResiduals residuals = compression(space_, block);
    record.compression_seconds += std::chrono::duration<double>(Clock::now() - start).count();
    record.eigenvector_rank += residuals.eigenvector_rank;
    record.residual_rank += residuals.directions.cols();
    record.train_ranks.assign(residuals.train_ranks.begin(), residuals.train_ranks.end());
    const Matrix leading =
        residuals.directions.leftCols(std::min(room, residuals.directions.cols()));
    directions = directions.joined(corrector_->correct(group, space_.lift_outside(leading)));
  }
  const Index added = space_.append(directions, settings_.max_subspace);
  const auto& members = space_.family().members;
  record.inner_products =
      added * (2 * record.dimension + added) *
      std::count_if(members.begin(), members.end(), [](const auto& member) { return member.op; });
  run.map.summary.history.push_back(std::move(record));
  return added > 0;
}

void PraLoop::restart(ActiveSet& active) {
  constexpr double kExact = 1e-14;
  const Index dimension = space_.dimension();
  const Index most = std::max<Index>(settings_.max_subspace * 3 / 4, 2);
  Matrix kept(dimension, 0);
  const auto keep = [&](const Matrix& vectors, double tolerance, Index limit) {
    kept = extend_basis(kept, vectors, tolerance * vectors.norm(), limit);
  };
  keep(space_.project(corrector_->kept()), kExact, most / 2);
  keep(real_and_imaginary(active.wanted_vectors(dimension)), kExact, most);
  keep(real_and_imaginary(active.rival_vectors(dimension, settings_.rivals)), 1e-8,
       settings_.max_subspace / 2);
  kept = landmarks_.extend(kept, settings_.max_subspace * 3 / 5);
  landmarks_.restrict_to(kept);
  active.restrict_to(kept);
  space_.restrict_to(kept);
}

bool PraLoop::revisit(Run& run) {
  constexpr std::size_t kSample = 2048;
  const ParameterSet& parameters = run.projection.parameters;
  std::vector<Index> stale;
  for (Index step = 0; step < parameters.size(); ++step) {
    if (const Index point = parameters.walk(step); run.map.has(point, kStale))
      stale.push_back(point);
  }
  if (stale.empty()) return false;
  if (stale.size() > 2 * kSample) {
    // Short runs of neighbours, spread over all of them, show whether a new branch has come in.
    constexpr std::size_t kRun = 8;
    std::vector<Index> sample;
    for (std::size_t i = 0; i < kSample; ++i) {
      sample.push_back(stale[i / kRun * (stale.size() - kRun) / (kSample / kRun - 1) + i % kRun]);
    }
    if (judging(run).sweep(sample, run.execution, run.map) == 0) return false;
    judging(run).sweep(stale, run.execution, run.map);
    return true;
  }
  return judging(run).sweep(stale, run.execution, run.map) > 0;
}

void PraLoop::enlarge(const MultiVector& eigenvectors, MapState& map) {
  if (!landmarks_.empty() && space_.dimension() + eigenvectors.columns() > settings_.max_subspace) {
    ActiveSet none({}, false);
    restart(none);
    ++map.summary.restarts;
  }
  space_.append(eigenvectors, settings_.max_subspace);
  landmarks_.add_eigenvectors(space_.project(eigenvectors));
  essence_.reset();
  mark_stale(map);
}

Eigenpair PraLoop::eigenpair(std::span<const double> values, Complex value) const {
  const RitzPair pair = ritz_pair_at(space_, settings_.tolerance, values, value);
  return {value, pair.error, pair.residual, space_.combine(real_and_imaginary(pair.vector))};
}

}  // namespace rightmost::detail
