#include "models/generator.hpp"

#include <gtest/gtest.h>

#include <numbers>

#include "solvers/linear/shifted_inverse.hpp"
#include "support/helpers.hpp"
#include "yaml/study_reader.hpp"

namespace rightmost::detail {
namespace {

Problem bound_problem(const Document& document) {
  Problem problem = read_study(document).problem;
  problem.model = bind_fixed(problem.model, problem.parameters);
  return problem;
}

Problem heat_rig() {
  return bound_problem(Document::from_file(RIGHTMOST_SOURCE_DIR "/yaml/studies/heat_tuned.yaml"));
}

Vector exponential_history(double rate, int degree, double length) {
  return (-rate * length *
          (Eigen::ArrayXd::LinSpaced(degree + 1, 0, std::numbers::pi / 2).sin()).square())
      .exp();
}

TEST(ChebyshevMesh, DifferentiatesAndInterpolatesAnExponential) {
  const int degree = chebyshev_degree_for(2 * 3, 1e-13);
  const ChebyshevMesh mesh(degree, 3);
  const Vector history = exponential_history(2, degree, 3);
  EXPECT_LT((mesh.differentiation() * history - 2 * history).norm(), 1e-11);
  for (const double delay : {0.0, 0.7, 3.0})
    EXPECT_NEAR(mesh.interpolation(delay).dot(history), std::exp(-2 * delay), 1e-13);
}

TEST(Generator, HasTheExponentialOfARootAsEigenvector) {
  const Problem problem =
      bound_problem(Document::from_text("{parameters: {b: {values: [1, 2]}}, model: {kind: delay, "
                                        "terms: [{matrix: [[-1]]}, {matrix: [[b]], delay: 1.5}]}}",
                                        "", {}));
  const Generator generator(problem.model, 24, {});
  const AffineFamily& family = generator.family();
  const double root = test::scalar_root(-1, 2, 1.5).real();
  const MultiVector history =
      MultiVector::from_host(family.layout, exponential_history(root, 24, 1.5));
  EXPECT_LT(family.combination(family.weights(problem.parameters.values_at(1), root).real())
                ->apply(history)
                .norms()[0],
            1e-12);
}

TEST(Generator, FindsTheTwoUpdatesOfTheHeatRig) {
  const Generator generator(heat_rig().model, 205, {});
  EXPECT_EQ(generator.family().layout.rows(), 1030);
  // The constant part, the mass, and one each for 1/Th and 1/Tc, which the study spreads over five
  // terms.
  EXPECT_EQ(generator.family().count(), 4);
}

TEST(Generator, TheStructuredPreconditionerIsItsInverse) {
  const Problem problem = heat_rig();
  const Generator generator(problem.model, 60, {});
  const LinearSystem system =
      generator_systems(generator, {})(problem.parameters.values_at(17), 0.01);
  const MultiVector b = MultiVector::random(generator.family().layout, 3, 1);
  EXPECT_LT((system.matrix->apply(system.preconditioner->apply(b)).to_host() - b.to_host()).norm(),
            1e-9);
}

}  // namespace
}  // namespace rightmost::detail
