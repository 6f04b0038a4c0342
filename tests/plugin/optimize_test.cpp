#include <gtest/gtest.h>

#include <numbers>

#include "support/helpers.hpp"

namespace rightmost::test {
namespace {

Study delayed_gain(double lower, double upper) {
  Study study;
  return study.design("k", upper, lower, upper).add_term({{-1.0}}, "k", "1");
}

TEST(Optimize, FindsTheDoubleRootOfAScalarLoop) {
  const Optimum found = Evaluator(delayed_gain(0, 3)).optimize();
  EXPECT_NEAR(found.design[0], 1 / std::numbers::e, 1e-7);
  EXPECT_NEAR(found.evaluation.objective, -1, 1e-6);
  EXPECT_EQ(found.evaluation.status, Status::verified);
}

TEST(Optimize, StopsOnABound) {
  const Optimum found = Evaluator(delayed_gain(0.5, 3).design("unused", 1, 1, 1)).optimize();
  EXPECT_EQ(found.design, (Values{0.5, 1}));
  EXPECT_NEAR(found.evaluation.objective, scalar_root(0, -0.5, 1).real(), 1e-12);
}

TEST(Optimize, RediscoversTheGainsOfThePaperAndRepeatsItself) {
  const Study study = shipped("oscillator_design").set("objective.kind", "nominal");
  const Optimum found = Evaluator(study).optimize();
  EXPECT_NEAR(found.design[0], 0.6179, 1e-4);
  EXPECT_NEAR(found.design[1], -0.0072, 1e-4);
  EXPECT_LT(found.evaluation.objective, -1.13);
  EXPECT_GT(found.evaluation.objective, (-4.3 + std::sqrt(4.09)) / 2 - 1e-6);
  EXPECT_EQ(found.map.summary().verified, 1024);
  EXPECT_EQ(Evaluator(study).optimize().design, found.design);
}

// The gain moves far from where the slow modes for its proofs were chosen.
TEST(Optimize, EndsVerifiedOnADiffusion) {
  Study study = shipped("diffusion_design").set("model.grid", 24);
  const Optimum found = Evaluator(study).optimize();
  EXPECT_EQ(found.evaluation.status, Status::verified);
  study.set("b", found.design[0]).set("solver", "{method: pointwise, verify: false}");
  EXPECT_NEAR(found.evaluation.objective, map(study).summary().statistics.max, 1e-7);
}

TEST(Optimize, LowersTheMeanOfTheUncertainOscillator) {
  const Optimum found = Evaluator(shipped("oscillator_design")).optimize();
  EXPECT_LT(found.evaluation.objective, -0.763);
  EXPECT_NEAR(found.design[0], 0.5087, 0.01);
}

TEST(Optimize, StabilizesTheHeatRigFromZeroGains) {
  Study study = shipped("heat_tuned").fix("Th", 14).fix("Tc", 25).set("solver", "{}");
  for (const char* gain : {"k1", "k2", "k3", "k4", "k5"}) study.design(gain, 0);
  EXPECT_LT(Evaluator(study).optimize().evaluation.objective, -0.0607);
}

TEST(Optimize, StabilizesWithADynamicControllerWhatNoGainCan) {
  Study study = Study::from_text(
      "model: {kind: closed-loop, plant: {A: [[0, 1], [0, 0]], B: [[0], [1]], C: [[1, 0]]}, "
      "controller: {order: 0, delay: 0}}");
  EXPECT_GE(Evaluator(study).optimize().evaluation.objective, 0);
  EXPECT_LT(Evaluator(study.set("model.controller", "{order: 1, delay: 0.5}"))
                .optimize()
                .evaluation.objective,
            -0.3);
}

TEST(Optimize, StepsBackFromDesignsWhereTheModelIsUndefined) {
  Study study;
  const Optimum found =
      Evaluator(study.design("tau", 1).add_term({{1.0}}).add_term({{0.5}}, "1", "sqrt(3 - tau)"))
          .optimize();
  EXPECT_LT(found.evaluation.objective, scalar_root(1, 0.5, std::sqrt(2)).real());
  expect_refusal([] { Evaluator(shipped("oscillator")).optimize(); }, {"no design variable"});
}

}  // namespace
}  // namespace rightmost::test
