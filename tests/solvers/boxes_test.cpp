#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <numbers>
#include <random>

#include "support/helpers.hpp"

namespace rightmost::test {
namespace {

const char* const kLobesBox = R"(
parameters: {tau: {from: 1, to: 30, points: 2}, width: {uniform: [0.01, 0.04]}}
model: {kind: characteristic, function: s^2 + 0.04*s + 1 + width*(1 - exp(-tau*s))})";

TEST(Boxes, EncloseTheWorstOfAScalarEquation) {
  std::mt19937 random(4);
  std::uniform_real_distribution<double> uniform(0, 1);
  for (int trial = 0; trial < 30; ++trial) {
    const Values low{2 * uniform(random) - 2, 3 * uniform(random) - 2.5, 2 * uniform(random)};
    const Values high{low[0] + uniform(random), low[1] + uniform(random),
                      low[2] + 5 * uniform(random)};
    Study study;
    study.uniform("a", low[0], high[0])
        .sweep("b", low[1], high[1], 2)
        .uniform("tau", low[2], high[2]);
    const BoxCertificate box = certify(study.add_term({{1.0}}, "a").add_term({{1.0}}, "b", "tau"));
    const auto abscissa = [](const Values& x) { return scalar_root(x[0], x[1], x[2]).real(); };
    EXPECT_NEAR(abscissa(box.worst), box.bounds.lower, 1e-9);
    EXPECT_LE(box.bounds.upper - box.bounds.lower, box.gap);
    EXPECT_EQ(box.verdict, abscissa(box.worst) < 0 ? Verdict::stable : Verdict::unstable);
    for (int sample = 0; sample < 300; ++sample) {
      Values x(3);
      // Faces and corners get their share.
      for (int j = 0; j < 3; ++j)
        x[j] = std::lerp(low[j], high[j], std::clamp(1.6 * uniform(random) - 0.3, 0.0, 1.0));
      EXPECT_LE(abscissa(x), box.bounds.upper);
    }
  }
}

TEST(Boxes, HaveNoPointAboveTheirUpperBound) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> uniform(-1, 1);
  const std::vector<std::string> shapes{
      "p",           "q",          "p*q",     "sin(9*p)", "1/(1 + q)", "abs(p - 0.4)",
      "exp(-q)*p^2", "floor(3*q)", "sqrt(p)", "min(p, q)"};
  const auto term = [&] {
    return fmt::format("({:.3f} + {:.3f}*{})", uniform(random), uniform(random) / 2,
                       shapes[random() % shapes.size()]);
  };
  for (long trial = 0; trial < number_from_environment("RIGHTMOST_BOXES", 24); ++trial) {
    std::string function = "s^3 + 3*s^2 + (3 + " + term() + ")*s + 1";
    function += " + (" + term() + "*s";
    function += " + " + term() + ")*exp(-(0.5 + 3*p)*s)";
    function += " + " + term() + (trial % 3 == 0 ? "*0.3*s^3" : "") + "*exp(-(0.3 + q^2)*s)";
    const Study study = Study::from_text(
        "parameters: {p: {from: 0, to: 1, points: 7}, q: {from: 0, to: 1, points: 7}}\n"
        "model: {kind: characteristic, function: '" +
        function + "'}");
    const BoxCertificate box = certify(study, {0, {}, 20'000});
    ASSERT_TRUE(std::isfinite(box.bounds.upper)) << function;
    Evaluator at_points(study);
    for (int point = 0; point < 49; ++point)
      EXPECT_TRUE(at_points.roots({}, box.bounds.upper, point).empty()) << function;
  }
}

TEST(Boxes, KeepTrueBoundsWhenTheyStopEarly) {
  const Study study = Study::from_text(kLobesBox);
  const BoxCertificate whole = certify(study, {0, 1e-7});
  EXPECT_EQ(whole.verdict, Verdict::stable);
  EXPECT_LE(whole.bounds.upper - whole.bounds.lower, 1e-7);
  for (const std::int64_t budget : {1, 30, 300}) {
    const BoxCertificate early = certify(study, {0, 1e-7, budget});
    EXPECT_LE(early.bounds.lower, whole.bounds.upper);
    EXPECT_GE(early.bounds.upper, whole.bounds.lower);
    EXPECT_NE(early.warnings.at(0).find("budget"), std::string::npos);
  }
  RunOptions options;
  options.progress = [](double /*done*/) { return false; };
  EXPECT_THROW(certify(study, {}, options), Cancelled);
  EXPECT_THROW(margin(study, "tau", 0, options), Cancelled);
}

TEST(Boxes, DoNotDependOnTheThreads) {
  RunOptions options;
  options.threads = 1;
  const BoxCertificate alone = certify(Study::from_text(kLobesBox), {}, options);
  options.threads = 3;
  const BoxCertificate shared = certify(Study::from_text(kLobesBox), {}, options);
  EXPECT_EQ(alone.bounds.upper, shared.bounds.upper);
  EXPECT_EQ(alone.worst, shared.worst);
  EXPECT_EQ(alone.cells, shared.cells);
}

TEST(Boxes, TakeAListPointByPointAndALevel) {
  // Between the two values of b, the system is unstable.
  const Study study = Study::from_text(R"(
parameters: {b: {values: [-2, 3]}, a: {from: 0, to: 1, points: 2}}
model: {kind: delay, terms: [{matrix: [['2 + a - b^2']]}]})");
  const BoxCertificate box = certify(study);
  EXPECT_EQ(box.verdict, Verdict::stable);
  EXPECT_EQ(box.worst, (Values{-2, 1}));
  EXPECT_EQ(certify(study, {-1.001}).verdict, Verdict::unstable);
  EXPECT_EQ(certify(study, {-1 + 1e-9}).verdict, Verdict::stable);
  EXPECT_EQ(certify(study, {-1}).verdict, Verdict::undecided);
}

TEST(Boxes, LeaveOutAnAddedRootThatMoves) {
  // The kernel adds the root a. The true ones are those of a loop of small gain around -1.
  const Study study = Study::from_text(R"(
parameters: {a: {from: -2, to: 1, points: 61}}
model: {kind: equations, equations: ['x'' = -x + 0.1*integral(exp(a*r)*x(t - r), r, 0, 1)']})");
  const BoxCertificate box = certify(study);
  double root = -1;
  for (int steps = 0; steps < 99; ++steps) root = -1 + 0.1 * std::expm1(1 - root) / (1 - root);
  EXPECT_EQ(box.verdict, Verdict::stable);
  EXPECT_NEAR(box.bounds.lower, root, 1e-9);
  EXPECT_GE(box.bounds.upper, root);
}

TEST(BoxDesign, OfTheOscillatorIsStableInAScan) {
  const Optimum best = Evaluator(shipped("oscillator_robust")).optimize();
  const BoxCertificate box = best.certificate.value_or(BoxCertificate());
  EXPECT_EQ(box.verdict, Verdict::stable);
  EXPECT_EQ(best.evaluation.status, Status::verified);
  EXPECT_NEAR(best.evaluation.objective, box.bounds.lower, box.gap);

  // Newton's method from a mesh of the part of the plane that can hold a root right of -1.
  double worst = -1;
  for (int point = 0; point < 125; ++point) {
    const auto share = [](int digit) { return digit % 5 / 4.0; };
    const double w = 0.9 + 0.2 * share(point);
    const double damping = 2 * w * (0.1 + 0.1 * share(point / 5));
    const double tau = 0.9 + 0.2 * share(point / 25);
    for (int start = 0; start < 12; ++start) {
      Complex s(start % 2 == 0 ? 0 : -1, 0.01 + 0.3 * start);
      Complex step = 1;
      for (int steps = 0; steps < 60 && std::abs(step) > 1e-12; ++steps, s -= step) {
        const Complex gain = best.design[0] + best.design[1] * s;
        step = (s * s + damping * s + w * w - gain * std::exp(-s * tau)) /
               (2.0 * s + damping - (best.design[1] - tau * gain) * std::exp(-s * tau));
      }
      if (std::abs(step) <= 1e-12) worst = std::max(worst, s.real());
    }
  }
  EXPECT_LE(worst, box.bounds.upper);
  EXPECT_NEAR(worst, box.bounds.lower, box.gap);
}

// The abscissa is (k - 1)^2 - 1 + k (1 - (p - 0.37)^2), which is worst at no point of the grid.
const char* const kInnerWorst = R"(
parameters: {k: {start: 2, bounds: [0.1, 3]}, p: {from: 0, to: 1, points: 2}}
model: {kind: delay, terms: [{matrix: [['(k - 1)^2 - 1 + k*(1 - (p - 0.37)^2)']]}]}
objective: {kind: worst, over: box})";

TEST(BoxDesign, GivesTheTrueWorstCaseAndItsGradient) {
  Evaluator evaluator(Study::from_text(kInnerWorst));
  const Evaluation found = evaluator.evaluate({2});
  EXPECT_NEAR(found.objective, 2, 1e-10);
  EXPECT_NEAR(found.gradient.at(0), 3, 1e-8);
  EXPECT_TRUE(found.smooth);
  const Optimum best = evaluator.optimize();
  EXPECT_NEAR(best.design.at(0), 0.5, 1e-4);
  EXPECT_NEAR(best.evaluation.objective, -0.25, 1e-7);
  expect_refusal([] { check(Study::from_text(kInnerWorst).set("objective.kind", "mean")); },
                 {"only the objective 'worst'"});
}

TEST(WorstDesign, FlagsATieBetweenPoints) {
  for (const char* over : {"points", "box"}) {
    Study study;
    study.design("k", 1).sweep("p", -1, 1, 2).sweep("unused", 0, 1, 3).add_term({{1.0}}, "k*p - 2");
    Evaluator evaluator(study.set("objective", fmt::format("{{kind: worst, over: {}}}", over)));
    EXPECT_FALSE(evaluator.evaluate({0}).smooth);
    EXPECT_TRUE(evaluator.evaluate({0.1}).smooth);
  }
}

TEST(WorstDesign, WarnsOfHugeGains) {
  const auto warnings = [](double upper) {
    Study study;
    study.design("k", 1, 0, upper).add_term({{-1.0}}, "k");
    return Evaluator(study).optimize().map.summary().warnings;
  };
  EXPECT_NE(warnings(INFINITY).at(0).find("huge gain: k"), std::string::npos);
  EXPECT_TRUE(warnings(1e6).empty());
}

TEST(StripRoots, OfANeutralChainAreAllThere) {
  const Study study =
      Study::from_text("model: {kind: characteristic, function: '(s + 0.2)*(1 - 0.5*exp(-s))'}");
  auto found = roots(study, -1, 200);
  ASSERT_EQ(found.size(), 33);
  EXPECT_NEAR(found[0].real, -0.2, 1e-12);
  std::ranges::sort(found.begin() + 1, found.end(), {}, &CharacteristicRoot::imag);
  for (int k = 0; k < 32; ++k) {
    EXPECT_NEAR(found[k + 1].real, std::log(0.5), 1e-10);
    EXPECT_NEAR(found[k + 1].imag, 2 * std::numbers::pi * k, 1e-10);
  }
  EXPECT_EQ(roots(study, -1, 0).size(), 2);
  expect_refusal([&] { roots(study, -1, -1); }, {"negative"});
}

TEST(StripRoots, OfALongChainAreTheBranchesOfLambertsW) {
  const Study study =
      Study::from_text("model: {kind: characteristic, function: '(s + exp(-s))^2'}");
  const auto found = roots(study, -30, 100);
  ASSERT_EQ(found.size(), 16);
  for (int k = 0; k < 16; ++k) {
    EXPECT_NEAR(std::abs(Complex(found[k].real, found[k].imag) - lambert_w(-1, k)), 0, 1e-7);
    EXPECT_EQ(found[k].multiplicity, 2);
  }
}

}  // namespace
}  // namespace rightmost::test
