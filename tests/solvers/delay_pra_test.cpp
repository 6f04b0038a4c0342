#include <fmt/core.h>
#include <gtest/gtest.h>

#include <numbers>

#include "support/platoon.hpp"

namespace rightmost::test {
namespace {

constexpr double kPi = std::numbers::pi;

/// With the certificate, and by the method alone.
void expect_proven_and_alone(Study study, const Formula& formula) {
  expect_map(map(study), Status::verified, 1e-8, formula);
  expect_map(map(study.set("solver.verify", "false")), Status::converged, 1e-8, formula);
}

Study diffusion_case(const std::string& solver) {
  return shipped("delayed_diffusion")
      .set("model.grid", 63)
      .sweep("tau", {1, 2})
      .set("solver", solver);
}

TEST(DelayPra, AloneMatchesInverseIteration) {
  const Map found = map(diffusion_case("{verify: false}"));
  EXPECT_EQ(found.summary().method, "delay-pra");
  EXPECT_EQ(found.summary().converged, 200);
  expect_reference(found, "delayed_diffusion", 1e-9);
}

TEST(DelayPra, AgreesWithTheOtherMethodsOnASmallGrid) {
  Study study = diffusion_case("{method: track}")
                    .set("model.grid", 5)
                    .sweep("a", 0, 3, 3)
                    .sweep("b", -2, 1, 3)
                    .fix("tau", 1.5);
  const Map counted = map(study);
  EXPECT_EQ(counted.summary().verified, 9);
  for (const char* method : {"delay-pra", "shift-invert-pra", "pointwise"}) {
    SCOPED_TRACE(method);
    expect_same_map(map(study.set("solver", fmt::format("{{method: {}, verify: false}}", method))),
                    counted, 1e-7);
  }
  const Summary checked = map(study.set("solver", "{method: delay-pra, spot_checks: 2}")).summary();
  EXPECT_EQ(checked.spot_checks, 2);
  EXPECT_EQ(checked.verified, 9);
}

class LargeDelaySolver : public testing::TestWithParam<const char*> {};

TEST_P(LargeDelaySolver, MatchesLambertWOnUniformFeedback) {
  constexpr int kSize = 400;
  Study study;
  study.sweep("b", -3, 1.5, 4).set("solver", GetParam());
  study.add_term(tridiagonal(kSize, 1, -2, 1), fmt::format("({}/pi)^2", kSize + 1))
      .add_term(tridiagonal(kSize, 0, 1, 0), "b", "0.8");
  expect_proven_and_alone(study, [](const Values& p) {
    return scalar_root(laplace_eigenvalue(1, kSize, kPi), p[0], 0.8);
  });
}

INSTANTIATE_TEST_SUITE_P(Diffusion, LargeDelaySolver,
                         testing::Values("{method: delay-pra}", "{method: pointwise}",
                                         "{method: shift-invert-pra}",
                                         "{method: delay-pra, linear: {preconditioner: ilu}}"));

TEST(DelayPra, FollowsTheCriticalModeOfANetworkFromSlowestToFastest) {
  // Agents on a line with delayed consensus: low gains leave the smooth mode slowest, and high
  // ones destabilize the mode that alternates.
  constexpr int kAgents = 500;
  Study study;
  study.sweep("k", 0.05, 0.6, 12).sweep("tau", {0.6, 1.0});
  study.add_term(tridiagonal(kAgents, 0, -0.3, 0))
      .add_term(tridiagonal(kAgents, 1, -2, 1), "k", "tau");
  const Map found = map(study.set("solver", "{method: delay-pra, spot_checks: 12}"));
  expect_map(found, Status::verified, 1e-8, [](const Values& p) {
    const Complex smooth =
        scalar_root(-0.3, p[0] * laplace_eigenvalue(1, kAgents, kAgents + 1), p[1]);
    const Complex alternating =
        scalar_root(-0.3, p[0] * laplace_eigenvalue(kAgents, kAgents, kAgents + 1), p[1]);
    return smooth.real() > alternating.real() ? smooth : alternating;
  });
  EXPECT_GT(found.summary().statistics.unstable_fraction, 0);
}

TEST(DelayPra, AloneSolvesAPlatoonThatLooksBothWays) {
  Study study = platoon(200).sweep("kd", {0.3, 1.2}).sweep("tau", {0.1, 0.4});
  expect_map(map(study.set("solver", "{method: delay-pra, verify: false}")), Status::converged,
             1e-8, [](const Values& p) { return platoon_root(200, p[0], p[1]); });
}

TEST(DelayPra, FindsAFastModeAttachedToSlowDiffusion) {
  constexpr int kSize = 400;
  const double scale = std::pow((kSize + 1) / kPi, 2);
  std::vector<Matrix::Entry> entries{
      {kSize, kSize + 1, 60}, {kSize + 1, kSize, -60}, {0, kSize, 1}};
  for (int i = 0; i < kSize; ++i) {
    entries.push_back({i, i, -2 * scale});
    if (i > 0) entries.insert(entries.end(), {{i, i - 1, scale}, {i - 1, i, scale}});
  }
  Study study;
  study.sweep("g", -2.2, 0.5, 10).add_term(Matrix::sparse(kSize + 2, kSize + 2, entries));
  study.add_term(
      Matrix::sparse(kSize + 2, kSize + 2, {{kSize, kSize, 1}, {kSize + 1, kSize + 1, 1}}), "g");
  Values feedback(kSize, -0.3);
  feedback.resize(kSize + 2);
  expect_map(map(study.add_term(diagonal(feedback), "1", "1")), Status::verified, 1e-8,
             [](const Values& p) {
               const Complex slow = scalar_root(laplace_eigenvalue(1, kSize, kPi), -0.3, 1);
               return slow.real() > p[0] ? slow : Complex(p[0], 60);
             });
}

}  // namespace
}  // namespace rightmost::test
