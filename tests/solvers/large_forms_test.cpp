// Each form on random models of known roots. They are too large for the dense form to stand in.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "support/hidden_blocks.hpp"

namespace rightmost::test {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;

constexpr int kBeyondDense = 310;

/// Lightly damped modes at all heights, some as far right as the loop's.
HiddenBlocks loop_around_modes(unsigned seed) {
  HiddenBlocks model(kBeyondDense, seed);
  model.add_random_loop(3);
  while (!model.is_full())
    model.add_oscillator(-std::pow(10, model.uniform(-1.5, 1)), model.uniform(0.1, 200));
  model.rotate();
  return model;
}

HiddenBlocks uncoupled_agents(unsigned seed) {
  HiddenBlocks model(kBeyondDense, seed);
  model.add_random_loop(2);
  model.add_random_loop(3);
  while (!model.is_full()) model.add_scalar(model.uniform(-3, -0.5), model.uniform(-1, 0.6));
  model.rotate();
  return model;
}

HiddenBlocks stiff_cascade(unsigned seed) {
  HiddenBlocks model(kBeyondDense, seed);
  model.add_random_loop(2);
  for (int mode = 2; !model.is_full(); ++mode) model.add_scalar(-mode * mode, model.uniform(-1, 1));
  model.couple_forward(0.5);
  model.rotate();
  return model;
}

HiddenBlocks even_cascade(unsigned seed) {
  HiddenBlocks model(kBeyondDense, seed);
  model.add_random_loop(2);
  model.add_oscillator(-3, 4);
  while (!model.is_full()) model.add_scalar(model.uniform(-5, -3), model.uniform(-0.3, 0.3));
  model.couple_forward(0.2);
  model.rotate();
  return model;
}

void expect_proven(const Map& found, const std::function<double(const Values&)>& abscissa) {
  // The disguise is rounded, and so is the independent answer.
  constexpr double kRounding = 1e-10;
  for (std::int64_t point = 0; point < std::ssize(found.points()); ++point) {
    const double truth = abscissa(found.parameters(point));
    EXPECT_EQ(found.points()[point].status, Status::verified) << point;
    EXPECT_NEAR(found.points()[point].real, truth, 1e-8) << point;
    EXPECT_LE(found.bounds()[point].lower, truth + kRounding) << point;
    EXPECT_GE(found.bounds()[point].upper, truth - kRounding) << point;
  }
}

void expect_form(const std::string& form, HiddenBlocks (*make)(unsigned), int points,
                 Study (HiddenBlocks::*written)() const = &HiddenBlocks::study) {
  for (unsigned seed = 0; seed < number_from_environment("RIGHTMOST_LARGE_TRIALS", 2); ++seed) {
    SCOPED_TRACE(seed);
    const HiddenBlocks model = make(seed);
    Study study = (model.*written)().sweep("k", 0.2, 1, points).sweep("tau", 0.3, 1, points);
    EXPECT_THAT(check(study).plan, Contains(HasSubstr(form)));
    expect_proven(map(study), [&](const Values& p) { return model.abscissa(p[0], p[1]); });
  }
}

TEST(LargeForms, ALoopIsCountedOnTheModesOfItsPlant) {
  expect_form("modes in a loop", loop_around_modes, 6);
}

TEST(LargeForms, SoIsOneWithAlgebraicStatesAndAMass) {
  expect_form("modes in a loop", loop_around_modes, 4, &HiddenBlocks::descriptor_study);
}

TEST(LargeForms, CommutingTermsFallIntoBlocks) { expect_form("blocks", uncoupled_agents, 6); }

TEST(LargeForms, AStiffModelIsCountedOnItsSlowModes) {
  expect_form("slow modes", stiff_cascade, 6);
}

TEST(LargeForms, AnyOtherIsFactoredOnTheLine) {
  expect_form("sparse factorizations", even_cascade, 2);
}

TEST(LargeForms, ASymmetricMatrixIsCountedByInertia) {
  // A crowded edge, whose leading eigenvector is localized and jumps about.
  constexpr int kSites = 2000;
  Values potential;
  for (int i = 0; i < kSites; ++i) potential.push_back(std::sin(0.7 * i * i));
  Study study = Study().sweep("w", 0.5, 2, 6).set("model.kind", "matrix");
  study.add_term(tridiagonal(kSites, 1, -3, 1)).add_term(diagonal(potential), "w");
  EXPECT_THAT(check(study).plan, Contains(HasSubstr("sparse factorizations")));
  expect_proven(map(study), [&](const Values& p) {
    // Bisection on Sturm's sequence.
    double low = -10;
    double high = 10;
    while (high - low > 1e-13) {
      const double middle = (low + high) / 2;
      double pivot = std::numeric_limits<double>::infinity();
      for (int i = 0; i < kSites && pivot > 0; ++i)
        pivot = middle + 3 - p[0] * potential[i] - 1 / pivot;
      (pivot > 0 ? high : low) = middle;
    }
    return high;
  });
}

/// x' = -k L x(t - tau) on a square torus, whose eigenvalues come in eights.
Study consensus_on_a_torus(int side) {
  std::vector<Matrix::Entry> laplacian;
  for (int i = 0; i < side * side; ++i) {
    laplacian.push_back({i, i, 4});
    for (const int step : {1, side - 1}) {
      laplacian.push_back({i, i / side * side + (i + step) % side, -1});
      laplacian.push_back({i, (i + step * side) % (side * side), -1});
    }
  }
  const int size = side * side;
  return Study().add_term(Matrix::sparse(size, size, laplacian), "-k", "tau");
}

TEST(LargeForms, ANetworkIsMarginalUnlessItsConsensusIsExcluded) {
  constexpr int kSide = 18;
  Study study = consensus_on_a_torus(kSide).sweep("k", 0.1, 0.3, 3).fix("tau", 0.8);
  const Map with_zero = map(study);
  EXPECT_EQ(with_zero.verdict(0), Verdict::marginal);
  EXPECT_EQ(with_zero.verdict(2), Verdict::unstable);
  expect_proven(map(study.exclude(0)), [](const Values& p) {
    const double slowest = 2 - 2 * std::cos(2 * std::numbers::pi / kSide);
    return std::max(scalar_root(0, -p[0] * slowest, 0.8).real(),
                    scalar_root(0, -p[0] * 8, 0.8).real());
  });
}

/// Masses on springs with no wall, and a delayed damper on the first.
Study free_chain(int masses) {
  std::vector<Matrix::Entry> entries;
  for (int i = 0; i < masses; ++i) {
    entries.push_back({i, masses + i, 1});
    for (const int other : {i - 1, i + 1}) {
      if (other < 0 || other == masses) continue;
      entries.insert(entries.end(), {{masses + i, i, -4},
                                     {masses + i, other, 4},
                                     {masses + i, masses + i, -0.25},
                                     {masses + i, masses + other, 0.25}});
    }
  }
  return Study()
      .add_term(Matrix::sparse(2L * masses, 2L * masses, entries))
      .add_term(Matrix::sparse(2L * masses, 2L * masses, {{masses, masses, -1}}), "k", "0.1");
}

TEST(LargeForms, AnExcludedValueIsJudgedOnTheEntriesOfTheModel) {
  // The plant has a defective pole at 0, and the loop leaves one copy of it.
  const Map free = map(free_chain(160).sweep("k", 0.2, 1, 3).exclude(0));
  EXPECT_EQ(free.summary().stable, 3);

  // However fast the other modes are, a root at 0.01 is not one at 0.
  Study fast =
      consensus_on_a_torus(18).fix("k", 1e5).fix("tau", 0).add_term(tridiagonal(324, 0, 0.01, 0));
  EXPECT_EQ(map(fast.exclude(0)).summary().failed, 1);
}

TEST(LargeForms, ANeutralLoopHasItsStrongAbscissa) {
  // x_0' gains k x_0'(t - 1), so a chain of roots approaches the line log(k), which is above all
  // modes of the plant.
  Study study = Study().sweep("k", {0.5, 1.5}).add_term(tridiagonal(kBeyondDense, 1, -8, 1));
  study.add_term(Matrix::sparse(kBeyondDense, kBeyondDense, {{0, 0, 1}}), "k", "1", true);
  const Map found = map(study);
  for (std::int64_t point = 0; point < 2; ++point) {
    const double essential = std::log(found.parameters(point)[0]);
    EXPECT_NEAR(found.points()[point].real, essential, 1e-9);
    EXPECT_LE(found.bounds()[point].lower, essential);
    EXPECT_GE(found.bounds()[point].upper, essential);
    EXPECT_EQ(found.verdict(point), point == 0 ? Verdict::stable : Verdict::unstable);
  }
}

TEST(LargeForms, RootsAreListed) {
  // Only the first mode of the plant is in the loop.
  HiddenBlocks model(kBeyondDense, 1);
  model.add_scalar(-0.2, -1);
  for (int mode = 1; !model.is_full(); ++mode) model.add_oscillator(-0.3 * mode, mode);
  model.rotate();
  const auto listed = roots(model.study().fix("k", 1).fix("tau", 1), -1);
  const std::vector<Complex> expected{{-0.3, 1}, scalar_root(-0.2, -1, 1), {-0.6, 2}, {-0.9, 3}};
  ASSERT_EQ(listed.size(), expected.size());
  for (std::size_t i = 0; i < listed.size(); ++i)
    EXPECT_LT(std::abs(Complex(listed[i].real, listed[i].imag) - expected[i]), 1e-10) << i;
}

TEST(LargeForms, GradientsAgreeWithDifferences) {
  constexpr double kStep = 1e-5;
  for (const auto make : {loop_around_modes, uncoupled_agents}) {
    const HiddenBlocks model = make(3);
    Evaluator evaluator(model.study().design("k", 2.5).design("tau", 0.7));
    const Evaluation found = evaluator.evaluate({2.5, 0.7});
    const auto slope = [&](double k, double tau) {
      return (model.abscissa(2.5 + k, 0.7 + tau) - model.abscissa(2.5 - k, 0.7 - tau)) /
             (2 * kStep);
    };
    ASSERT_GT(std::abs(slope(kStep, 0)), 0.01);
    EXPECT_NEAR(found.gradient[0], slope(kStep, 0), 1e-6);
    EXPECT_NEAR(found.gradient[1], slope(0, kStep), 1e-6);
  }
}

TEST(LargeForms, ADesignReachesTheDoubleRoot) {
  // s = -k exp(-s) is best at k = 1 / e, with a double root at -1.
  HiddenBlocks model(kBeyondDense, 1);
  model.add_scalar(0, -1);
  for (int mode = 2; !model.is_full(); ++mode) model.add_oscillator(-mode, mode);
  model.rotate();
  const Optimum best = Evaluator(model.study().design("k", 1, 0.01, 2).fix("tau", 1)).optimize();
  EXPECT_NEAR(best.design[0], std::exp(-1), 1e-4);
  EXPECT_NEAR(best.evaluation.objective, -1, 1e-2);
}

}  // namespace
}  // namespace rightmost::test
