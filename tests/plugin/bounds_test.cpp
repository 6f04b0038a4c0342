#include <gtest/gtest.h>

#include <cmath>
#include <tuple>

#include "support/helpers.hpp"

namespace rightmost::test {
namespace {

/// x' = rate x at these rates.
Study with_rates(const Values& rates) {
  return Study().sweep("rate", rates).add_term({{1.0}}, "rate");
}

TEST(Bounds, EncloseTheAbscissaAndGiveTheVerdict) {
  // s = -k exp(-s) has a root at 0 for k = 0, and is stable from there up to pi / 2.
  const Values gains{0, 0.25, 1, 2};
  const Map found = map(Study().sweep("k", gains).add_term({{-1.0}}, "k", "1"));
  const std::vector expected{Verdict::marginal, Verdict::stable, Verdict::stable,
                             Verdict::unstable};
  for (std::int64_t point = 0; point < 4; ++point) {
    const double truth = point == 0 ? 0 : scalar_root(0, -gains[point], 1).real();
    const auto [lower, upper] = found.bounds()[point];
    EXPECT_LE(lower, truth);
    EXPECT_GE(upper, truth);
    EXPECT_LT(upper - lower, 1e-8);
    EXPECT_EQ(found.verdict(point), expected[point]);
  }
  const Summary& counts = found.summary();
  EXPECT_EQ((std::vector{counts.stable, counts.unstable, counts.marginal, counts.undecided}),
            (std::vector<std::int64_t>{2, 1, 1, 0}));
  expect_refusal([&] { std::ignore = found.verdict(4); }, {"there is no point 4"});
}

TEST(Bounds, ThoseOfACellHoldForTheTenStateRig) {
  for (const char* name : {"ten_state_rig_a", "ten_state_rig_b"}) {
    const Map found = map(shipped(name).set("solver", "{}"));
    EXPECT_EQ(found.summary().verified, 900);
    expect_reference(found, name, 1e-8);
  }
}

TEST(Bounds, HoldWhereProductsCancelOrAClusterStraddlesTheAxis) {
  // From 60 digits, on the numbers as written.
  for (
      const auto& [model, truth] :
      {std::pair(
           "{kind: delay, terms: [{matrix: [[-0.125, 0, 0, 0, 0], [3.75, -0.25, 0, 0, 0], "
           "[7.75, 0, -0.375, 0, 0], [12, 0, 0, -0.5, 0], [690.75, -11.25, -7.25, -3.5, -0.625]]}, "
           "{delay: 1, matrix: [[-2728, 30, 29, 28, 1], [-81839, 900, 870, 840, 30], "
           "[-84598, 931, 899, 868, 31], [-87327, 960, 929, 896, 32], [-88348, 961, 929, 925, "
           "33]]}]}",
           0.351189524925123),
       {"{kind: quasipolynomial, terms: [{coefficients: [1.0000280003360016, 0.028000672006720025, "
        "7.000504008400059, 0.16800560006272025, 21.002100039200272, 0.42001568016934454, "
        "35.0039200705604, 0.5600201601774083, 35.003780055440174, 0.42001232006406397, "
        "21.001848016015995, 0.168002912, 7.0003639999999985, 0.028, 1.0]}]}",
        0.00237574082345418}}) {
    const Map found = map(Study().set("model", model));
    EXPECT_LE(found.bounds()[0].lower, truth + 1e-14);
    EXPECT_GE(found.bounds()[0].upper, truth - 1e-14);
    EXPECT_LT(found.bounds()[0].upper - found.bounds()[0].lower, 0.1);
  }
}

TEST(Bounds, TheWorstCaseIsThatOfTheWorstPoint) {
  for (const auto& [worst, verdict] :
       {std::pair(-1.0, Verdict::stable), {0.0, Verdict::marginal}, {1.0, Verdict::unstable}}) {
    const WorstCase found = map(with_rates({-3, worst, -2})).worst_case();
    EXPECT_EQ(found.verdict, verdict);
    EXPECT_LE(found.bounds.lower, worst);
    EXPECT_GE(found.bounds.upper, worst);
    EXPECT_LT(found.bounds.upper - found.bounds.lower, 1e-8);
  }
}

TEST(Bounds, AFailedPointLeavesTheWorstCaseOpenUnlessAnotherIsUnstable) {
  const auto worst_of = [](const Values& times) {
    return map(Study().sweep("time", times).add_term({{1.0}}, "1/time")).worst_case();
  };
  EXPECT_EQ(worst_of({-1, 0}).verdict, Verdict::undecided);
  EXPECT_NEAR(worst_of({-1, 0}).bounds.lower, -1, 1e-8);
  EXPECT_EQ(worst_of({-1, 0}).bounds.upper, INFINITY);
  EXPECT_EQ(worst_of({1, 0}).verdict, Verdict::unstable);
}

TEST(Bounds, AnEigenvalueWithoutAProofIsNotCalledStable) {
  Study study = with_rates({-1, -2}).set("solver", "{method: pointwise, verify: false}");
  const Map found = map(study);
  EXPECT_EQ(found.bounds()[0].upper, INFINITY);
  EXPECT_EQ(found.worst_case().verdict, Verdict::undecided);
  EXPECT_EQ(found.summary().stable, 0);
  for (const std::string& text :
       {found.summary_text(), map(study.fix("rate", -1)).summary_text()}) {
    EXPECT_NE(text.find("not proven"), std::string::npos) << text;
    EXPECT_EQ(text.find("stable"), std::string::npos) << text;
  }
}

TEST(Bounds, ThoseOfTheLeftmostEigenvalueSayNothingOfStability) {
  const Map found =
      map_of("target: leftmost\nmodel: {kind: matrix, terms: [{matrix: [[-2, 1], [0, 3]]}]}");
  EXPECT_NEAR(found.bounds()[0].lower, -2, 1e-8);
  EXPECT_NEAR(found.bounds()[0].upper, -2, 1e-8);
  EXPECT_EQ(found.verdict(0), Verdict::undecided);
  EXPECT_EQ(found.worst_case().verdict, Verdict::undecided);
  EXPECT_EQ(found.summary().stable, 0);
}

TEST(Bounds, ANegativeMeanDoesNotMakeADesignStable) {
  Study study;
  study.design("k", 1, 0, 2).sweep("a", {-9, 3}).add_term({{1.0}}, "a - k");
  const Optimum best = Evaluator(study.set("objective", "mean")).optimize();
  EXPECT_NEAR(best.evaluation.objective, -5, 1e-8);
  EXPECT_EQ(best.map.worst_case().verdict, Verdict::unstable);
  EXPECT_NEAR(best.map.worst_case().bounds.lower, 1, 1e-8);
  EXPECT_NE(best.json().find("\"verdict\": \"unstable\""), std::string::npos);
  EXPECT_NE(best.report_html().find(": unstable</td>"), std::string::npos);
}

TEST(Bounds, EveryObjectiveLeavesOutAnExcludedRoot) {
  // Two agents that seek consensus: s (s + 2 k exp(-s tau)) = 0.
  Study study;
  study.design("k", 0.1).sweep("tau", 0.5, 1.5, 3).exclude(0);
  study.add_term({{-1.0, 1.0}, {1.0, -1.0}}, "k", "tau");
  for (const auto& [objective, tau] : {std::pair("nominal", 1.0), {"worst", 0.5}}) {
    const Evaluation found = Evaluator(study.set("objective", objective)).evaluate({0.1});
    const double root = scalar_root(0, -0.2, tau).real();
    EXPECT_EQ(found.status, Status::verified);
    EXPECT_NEAR(found.objective, root, 1e-12);
    EXPECT_NEAR(found.gradient[0], root / (0.1 * (1 + tau * root)), 1e-9);
  }
}

}  // namespace
}  // namespace rightmost::test
