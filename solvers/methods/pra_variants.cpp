#include "solvers/methods/pra_variants.hpp"

#include <algorithm>

#include "solvers/methods/probe_points.hpp"
#include "solvers/pointwise/spectrum_outline.hpp"
#include "solvers/pra/shift_invert_corrector.hpp"

namespace rightmost::detail {
namespace {

struct Defaults {
  Index max_subspace;
  /// To this come 20 for each point, since a small space may have to serve them one by one.
  Index max_iterations;
  Index rivals;
  double residual_compression;
};

/// A preconditioner gains about a digit an iteration, so the next digits of a residual are of no
/// use.
constexpr double kOneDigit = 0.05;
constexpr Defaults kPlain{150, 20'000, 1, kPaperResidualCompression};
constexpr Defaults kShiftInvert{200, 2'000, 2, kOneDigit};
constexpr Defaults kGenerator{150, 2'000, 3, kPaperResidualCompression};
constexpr Defaults kDelay{120, 2'000, 2, kOneDigit};

PraSettings settings_for(const Problem& problem, const Defaults& defaults) {
  const SolverOptions& options = problem.options;
  return {problem.target,
          options.tolerance,
          options.max_subspace ? *options.max_subspace : defaults.max_subspace,
          options.max_iterations ? *options.max_iterations
                                 : defaults.max_iterations + 20 * problem.parameters.size(),
          options.residual_compression.value_or(defaults.residual_compression),
          options.eigenvector_compression,
          defaults.rivals,
          options.all_points_active,
          options.coarse_to_fine,
          options.tensor_train,
          options.all_points_active || options.tensor_train == Choice::yes};
}

std::unique_ptr<Corrector> sparse_corrector(SparseProblem& sparse,
                                            const ShiftInvertCorrector::Settings& settings) {
  return std::make_unique<ShiftInvertCorrector>(sparse.family, sparse.systems, settings,
                                                sparse.problem.options, sparse.problem.target,
                                                sparse.work);
}

std::vector<double> centre_values(const Problem& problem) {
  return problem.parameters.values_at(problem.parameters.centre());
}

/// Left of the origin the delayed terms grow, and the outline without delays says nothing.
ShiftInvertCorrector::Settings delay_start(const SpectrumOutline& outline) {
  return {.shift = std::max(outline.shift(1), 100 * outline.nudge()),
          .nudge = outline.nudge(),
          .start_depth = 4};
}

}  // namespace

std::unique_ptr<PraLoop> make_plain_pra(SparseProblem& sparse) {
  const Problem& problem = sparse.problem;
  return std::make_unique<PraLoop>(
      sparse.family, pencil_projections({problem.target, 4, {}}, problem.options.tolerance),
      std::make_unique<Corrector>(sparse.family), settings_for(problem, kPlain));
}

std::unique_ptr<PraLoop> make_shift_invert_pra(SparseProblem& sparse) {
  const Problem& problem = sparse.problem;
  const double side = side_of(problem.target);
  const SpectrumOutline outline = outline_spectrum(sparse, centre_values(problem), side);
  const Complex shift = problem.options.shift.value_or(
      problem.target.kind == Target::Kind::nearest ? problem.target.point : outline.shift(side));
  return std::make_unique<PraLoop>(
      sparse.family, pencil_projections({problem.target, 5, {}}, problem.options.tolerance),
      sparse_corrector(sparse, {.shift = shift, .nudge = side * outline.nudge(), .start_depth = 6}),
      settings_for(problem, kShiftInvert));
}

std::unique_ptr<PraLoop> make_delay_pra(SparseProblem& sparse) {
  const Problem& problem = sparse.problem;
  auto start = delay_start(outline_spectrum(sparse, centre_values(problem), 1));
  start.shift = problem.options.shift.value_or(start.shift);
  return std::make_unique<PraLoop>(sparse.family, delay_projections(problem.options.tolerance),
                                   sparse_corrector(sparse, start), settings_for(problem, kDelay));
}

std::unique_ptr<PraLoop> make_single_point_delay_pra(SparseProblem& sparse,
                                                     std::span<const double> values,
                                                     double tolerance) {
  const SpectrumOutline outline = outline_spectrum(sparse, values, 1);
  auto start = delay_start(outline);
  start.start_depth = 10;
  start.seed = 101;
  if (outline.height > 1e-8 * outline.radius) start.wide_offset = outline.height / 4;
  const PraSettings settings{sparse.problem.target, tolerance, 90, 300, kOneDigit, {},
                             kDelay.rivals};
  return std::make_unique<PraLoop>(sparse.family, delay_projections(tolerance),
                                   sparse_corrector(sparse, start), settings);
}

GeneratorPlan plan_generator(const Problem& problem, const PreparedModel* roots) {
  constexpr double kLeastPhase = 10;
  constexpr int kHighestDegree = 1500;
  const double delay = longest_constant_delay(problem.model);
  double phase = kLeastPhase;
  double scale = delay > 0 ? 1 / delay : 1;
  double abscissa = 0;
  if (roots != nullptr) {
    RootFinder finder(*roots);
    std::vector<Index> points = probe_points(problem, 9);
    points.push_back(problem.parameters.centre());
    for (const Index point : points) {
      try {
        const Abscissa found = finder.rightmost(problem.parameters.values_at(point));
        if (!found.root) continue;
        phase = std::max(phase, 1.5 * modulus(found.root->value) * delay);
        abscissa = found.root->value.real();
        scale = found.scale;
      } catch (const IllPosed&) {
        // The map reports such points.
      }
    }
  }
  // Right of every root at the centre, A_0 is regular and the rightmost roots are among the
  // nearest.
  const int degree =
      std::min(chebyshev_degree_for(phase, 1e-2 * problem.options.tolerance), kHighestDegree);
  return {delay > 0 ? problem.options.nodes.value_or(degree) : 0,
          problem.options.shift.value_or(abscissa + 0.5 * scale).real(), 1.37e-3 * scale};
}

std::unique_ptr<PraLoop> make_generator_pra(const Problem& problem, const Generator& generator,
                                            const GeneratorPlan& plan, LinearWork& work) {
  const SelectionRule rule{problem.target, kGenerator.rivals + 1, plan.shift};
  auto corrector = std::make_unique<ShiftInvertCorrector>(
      generator.family(), generator_systems(generator, problem.options.linear),
      ShiftInvertCorrector::Settings{
          .shift = plan.shift, .nudge = plan.nudge, .adaptive = false, .start_depth = 8},
      problem.options, problem.target, work);
  PraSettings settings = settings_for(problem, kGenerator);
  // Roots of a delay system trade places often, and a rival known only roughly would be missed.
  settings.judge_in_whole_space = true;
  return std::make_unique<PraLoop>(generator.family(),
                                   pencil_projections(rule, problem.options.tolerance),
                                   std::move(corrector), settings);
}

}  // namespace rightmost::detail
