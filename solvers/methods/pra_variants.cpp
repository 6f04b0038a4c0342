#include "solvers/methods/pra_variants.hpp"

#include <algorithm>

#include "solvers/methods/probe_points.hpp"
#include "solvers/pointwise/spectrum_outline.hpp"
#include "solvers/pra/shift_invert.hpp"

namespace rightmost::detail {
namespace {

struct Defaults {
  Index max_subspace;
  Index max_iterations;
  Index guards;
  double residual_compression;
};

/// A preconditioner gains about a digit an iteration, so the next digits of a residual are of no
/// use.
constexpr double kOneDigit = 0.05;
/// A small space may have to serve the points one by one, so each adds to the limit on iterations.
constexpr Index kIterationsForEachPoint = 20;
// The paper's largest dimension is 150. A cheaper iteration affords more, and a dearer reduced
// problem less. Unpreconditioned residuals take ten times the iterations. The more often branches
// trade places, the more guards there are.
constexpr Defaults kPlain{150, 20'000, 1, kPaperResidualCompression};
constexpr Defaults kShiftInvert{200, 2'000, 2, kOneDigit};
constexpr Defaults kGenerator{150, 2'000, 3, kPaperResidualCompression};
constexpr Defaults kDelay{120, 2'000, 2, kOneDigit};
constexpr Defaults kDelayAtOnePoint{90, 300, kDelay.guards, kOneDigit};

/// Besides the wanted pair and its guards, room for two spurious values ahead of them.
constexpr Index candidates_for(const Defaults& defaults) { return defaults.guards + 3; }
/// A start holds two Krylov steps for each pair that must converge.
constexpr Index start_depth_for(const Defaults& defaults) { return 2 * (defaults.guards + 1); }

PraSettings settings_for(const Problem& problem, const Defaults& defaults) {
  const SolverOptions& options = problem.options;
  return {problem.target,
          options.tolerance,
          options.max_subspace ? *options.max_subspace : defaults.max_subspace,
          options.max_iterations
              ? *options.max_iterations
              : defaults.max_iterations + kIterationsForEachPoint * problem.parameters.size(),
          options.residual_compression.value_or(defaults.residual_compression),
          options.eigenvector_compression,
          defaults.guards,
          options.all_points_active,
          options.coarse_to_fine,
          options.tensor_train,
          options.all_points_active || options.tensor_train == Choice::yes};
}

std::unique_ptr<ShiftInvert> sparse_solves(SparseProblem& sparse,
                                           const ShiftInvert::Settings& settings) {
  return std::make_unique<ShiftInvert>(sparse.family, sparse.systems, settings,
                                       sparse.problem.options, sparse.problem.target, sparse.work);
}

std::vector<double> centre_values(const Problem& problem) {
  return problem.parameters.values_at(problem.parameters.centre());
}

/// Left of the origin the delayed terms grow, and the outline without delays says nothing.
ShiftInvert::Settings delay_start(const SpectrumOutline& outline) {
  // In nudges: clear of a root at the origin.
  constexpr double kLeastShift = 100;
  // There are two sequences, for the slowest modes and for the highest loop gains.
  constexpr Index kDepth = 4;
  return {.shift = std::max(outline.shift(1), kLeastShift * outline.nudge()),
          .nudge = outline.nudge(),
          .start_depth = kDepth};
}

}  // namespace

std::unique_ptr<GreedyPra> make_plain_pra(SparseProblem& sparse) {
  const Problem& problem = sparse.problem;
  return std::make_unique<GreedyPra>(
      sparse.family,
      pencil_projections({problem.target, candidates_for(kPlain), {}}, problem.options.tolerance),
      nullptr, settings_for(problem, kPlain));
}

std::unique_ptr<GreedyPra> make_shift_invert_pra(SparseProblem& sparse) {
  const Problem& problem = sparse.problem;
  const double side = side_of(problem.target);
  const SpectrumOutline outline = outline_spectrum(sparse, centre_values(problem), side);
  const Complex shift = problem.options.shift.value_or(
      problem.target.kind == Target::Kind::nearest ? problem.target.point : outline.shift(side));
  return std::make_unique<GreedyPra>(
      sparse.family,
      pencil_projections({problem.target, candidates_for(kShiftInvert), {}},
                         problem.options.tolerance),
      sparse_solves(sparse, {.shift = shift,
                             .nudge = side * outline.nudge(),
                             .start_depth = start_depth_for(kShiftInvert)}),
      settings_for(problem, kShiftInvert));
}

std::unique_ptr<GreedyPra> make_delay_pra(SparseProblem& sparse) {
  const Problem& problem = sparse.problem;
  auto start = delay_start(outline_spectrum(sparse, centre_values(problem), 1));
  start.shift = problem.options.shift.value_or(start.shift);
  return std::make_unique<GreedyPra>(sparse.family, delay_projections(problem.options.tolerance),
                                     sparse_solves(sparse, start), settings_for(problem, kDelay));
}

std::unique_ptr<GreedyPra> make_single_point_delay_pra(SparseProblem& sparse,
                                                       std::span<const double> values,
                                                       double tolerance) {
  // It checks a shared space, so it starts deeper than that, and from other random vectors.
  constexpr Index kDepth = 10;
  constexpr std::uint64_t kOtherSeed = 101;
  // A spectrum less high than this share of its radius is real, up to rounding.
  constexpr double kFlat = 1e-8;
  const SpectrumOutline outline = outline_spectrum(sparse, values, 1);
  auto start = delay_start(outline);
  start.start_depth = kDepth;
  start.seed = kOtherSeed;
  if (outline.height > kFlat * outline.radius) start.wide_offset = outline.height / 4;
  const PraSettings settings{.target = sparse.problem.target,
                             .tolerance = tolerance,
                             .max_subspace = kDelayAtOnePoint.max_subspace,
                             .max_iterations = kDelayAtOnePoint.max_iterations,
                             .residual_compression = kDelayAtOnePoint.residual_compression,
                             .eigenvector_compression = {},
                             .guards = kDelayAtOnePoint.guards};
  return std::make_unique<GreedyPra>(sparse.family, delay_projections(tolerance),
                                     sparse_solves(sparse, start), settings);
}

GeneratorPlan plan_generator(const Problem& problem, const PreparedModel* roots) {
  // The mesh resolves roots up to a phase |s| delay: at least this, and half as much again as that
  // of the rightmost root at a few points.
  constexpr double kLeastPhase = 10;
  constexpr double kPhaseMargin = 1.5;
  constexpr Index kProbes = 9;
  // Its error is this share of the tolerance.
  constexpr double kShareOfTolerance = 1e-2;
  // Beyond this, the rounding in the differentiation matrix exceeds the default tolerance.
  constexpr int kHighestDegree = 1500;
  // Shares of the system's rate. The second is uneven, so that it lands on no round root.
  constexpr double kShiftBeyondRoots = 0.5;
  constexpr double kNudge = 1.37e-3;
  const double delay = longest_constant_delay(problem.model);
  double phase = kLeastPhase;
  double scale = delay > 0 ? 1 / delay : 1;
  double abscissa = 0;
  if (roots != nullptr) {
    RootFinder finder(*roots);
    std::vector<Index> points = probe_points(problem, problem.options.nodes ? 0 : kProbes);
    points.push_back(problem.parameters.centre());
    for (const Index point : points) {
      try {
        const Abscissa found = finder.rightmost(problem.parameters.values_at(point));
        if (!found.root) continue;
        phase = std::max(phase, kPhaseMargin * modulus(found.root->value) * delay);
        abscissa = found.root->value.real();
        scale = found.scale;
      } catch (const IllPosed&) {
        // The map reports such points.
      }
    }
  }
  // Right of every root at the centre, A_0 is regular and the rightmost roots are among the
  // nearest.
  const int degree = std::min(
      chebyshev_degree_for(phase, kShareOfTolerance * problem.options.tolerance), kHighestDegree);
  return {delay > 0 ? problem.options.nodes.value_or(degree) : 0,
          problem.options.shift.value_or(abscissa + kShiftBeyondRoots * scale).real(),
          kNudge * scale};
}

std::unique_ptr<GreedyPra> make_generator_pra(const Problem& problem, const Generator& generator,
                                              const GeneratorPlan& plan, LinearWork& work) {
  const SelectionRule rule{problem.target, kGenerator.guards + 1, plan.shift};
  auto solves = std::make_unique<ShiftInvert>(
      generator.family(), generator_systems(generator, problem.options.linear),
      ShiftInvert::Settings{.shift = plan.shift,
                            .nudge = plan.nudge,
                            .adaptive = false,
                            .start_depth = start_depth_for(kGenerator)},
      problem.options, problem.target, work);
  PraSettings settings = settings_for(problem, kGenerator);
  // Roots of a delay system trade places often, and a guard known only roughly would be missed.
  settings.sweeps_in_whole_space = true;
  // The four dense solves of such a path take no longer than its other points. A fast root can lead
  // unseen between two of them, so it is only for maps that a count will check.
  constexpr Index kCheckedPath = 144;
  if (problem.options.verify && problem.model.size <= kLargestCountable)
    settings.shortest_path = kCheckedPath;
  return std::make_unique<GreedyPra>(generator.family(),
                                     pencil_projections(rule, problem.options.tolerance),
                                     std::move(solves), settings);
}

}  // namespace rightmost::detail
