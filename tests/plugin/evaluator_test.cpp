#include <gtest/gtest.h>

#include <future>

#include "support/helpers.hpp"

namespace rightmost::test {
namespace {

struct GradientCase {
  const char* name;
  std::string study;
};

void PrintTo(const GradientCase& given, std::ostream* stream) { *stream << given.name; }

const std::string kOscillator = R"(
parameters: {w: {values: [0.9, 1, 1.1]}, k: {start: 0.3}, tau: {start: 0.8}}
model: {kind: delay, terms: [{matrix: [[0, 1], [-w^2, -0.3]]}, {matrix: [[0, 0], [sin(k)*w, k^2]], delay: DELAY}]}
)";
const std::string kConvection = R"(
parameters: {b: {values: [1, 2, 3, 4]}, a: {start: 3}, d: {start: 0.4}}
model: {kind: convection-diffusion, grid: 15, c1: a, c2: b*a/3, d11: 1 + d^2, d12: d}
)";
const std::string kDiffusion = R"(
parameters: {a: {values: [1, 2]}, b: {start: -1.2}, tau: {start: 1.3}}
model: {kind: delayed-diffusion, grid: 18, reaction: a, feedback: b, delay: tau}
)";

std::string oscillator(const std::string& delay, const std::string& rest) {
  std::string text = kOscillator;
  return text.replace(text.find("DELAY"), 5, delay) + rest;
}

void expect_exact_gradient(Evaluator evaluator) {
  const Values start = evaluator.start();
  const Evaluation found = evaluator.evaluate(start);
  ASSERT_NE(found.status, Status::failed);
  EXPECT_TRUE(found.smooth);
  for (std::size_t i = 0; i < start.size(); ++i) {
    const auto at = [&](double step) {
      Values design = start;
      design[i] += step;
      return evaluator.evaluate(design).objective;
    };
    const double difference = (8 * (at(4e-3) - at(-4e-3)) - (at(8e-3) - at(-8e-3))) / (12 * 4e-3);
    EXPECT_NEAR(found.gradient[i], difference, 1e-6 * std::max(1.0, std::abs(difference)))
        << evaluator.variables()[i].name;
  }
}

class Gradient : public testing::TestWithParam<GradientCase> {};

TEST_P(Gradient, AgreesWithCentralDifferences) {
  expect_exact_gradient(Evaluator(Study::from_text(GetParam().study)));
}

INSTANTIATE_TEST_SUITE_P(
    EveryMethodAndModel, Gradient,
    testing::ValuesIn(std::vector<GradientCase>{
        {"nominal", oscillator("tau", "objective: nominal")},
        {"worst", oscillator("tau*w", "objective: worst")},
        {"variance", oscillator("tau^2", "objective: {kind: mean, variance_weight: 20}")},
        {"generator", oscillator("1", "solver: {method: shift-invert-pra}")},
        {"collocation", oscillator("tau", "solver: {method: pointwise}")},
        {"descriptor",
         "{parameters: {k: {start: 2}, m: {start: 1.5}}, model: {kind: delay, mass: [[m, 0], [0, "
         "0]], terms: [{matrix: [[0.2, 0], [-k, -m]]}, {matrix: [[0, 1], [0, 0]], delay: k/4}]}}"},
        {"quasipolynomial",
         "{parameters: {k: {start: 2}, m: {start: 5}}, model: {kind: quasipolynomial, terms: "
         "[{coefficients: [0, 1, m]}, {coefficients: [0.5, k], delay: 2}]}}"},
        {"neutral_root",
         "{parameters: {g: {start: 0.2}, tau: {start: 1}}, model: {kind: delay, terms: [{matrix: "
         "[[0.25]]}, {matrix: [[-1]], delay: 1}, {matrix: [[g]], delay: tau/2, derivative: "
         "true}]}}"},
        {"neutral_chain",
         "{parameters: {g: {start: 0.9}, tau: {start: 2}}, model: {kind: delay, terms: [{matrix: "
         "[[-1]]}, {matrix: [[0.75*g]], delay: 1, derivative: true}, {matrix: [[-g/2]], delay: "
         "tau, derivative: true}]}}"},
        {"closed_loop",
         "model: {kind: closed-loop, plant: {A: [[0.5, 1], [0, -1]], B: [[0], [1]], C: [[1, 0]]}, "
         "controller: {order: 1, C: [[{start: -0.3}]], delay: 0.2}}"},
        {"small_matrix",
         "{parameters: {a: {start: 0.5}}, model: {kind: matrix, mass: [[1, a], [0, 2]], terms: "
         "[{matrix: [[a, 2], [-3, a^2]]}]}}"},
        {"shift_invert_pra", kConvection + "objective: mean"},
        {"pra", kConvection + "solver: {method: pra}"},
        {"krylov_schur", kConvection + "solver: {method: pointwise}\nobjective: nominal"},
        {"delay_pra", kDiffusion + "objective: mean"},
        {"delay_pointwise", kDiffusion + "objective: nominal\nsolver: {method: pointwise}"}}),
    [](const auto& test) { return test.param.name; });

TEST(Evaluator, GradientsOfALargeNonsymmetricDelaySystemAreExact) {
  Values gains;
  for (int i = 0; i < 400; ++i) gains.push_back(1 + i / 400.0);
  Study study;
  study.design("c", 300).design("k", -1.5).design("tau", 0.9);
  study.add_term(tridiagonal(400, 1, -2, 1), "1e4")
      .add_term(tridiagonal(400, -1, 0, 1), "c/4")
      .add_term(diagonal(gains), "k", "tau");
  expect_exact_gradient(Evaluator(study));
}

TEST(Evaluator, TakesCallbacksForCoefficients) {
  Study study;
  study.design("p", 0.8).fix("q", 0.5).add_term({{-1.0}}, "gain", "1");
  study.define_function("gain", {"p", "q"}, [](const double* x, double* slopes) {
    if (slopes != nullptr) {
      slopes[0] = 2 * x[0] * x[1];
      slopes[1] = x[0] * x[0];
    }
    return x[0] * x[0] * x[1];
  });
  EXPECT_NEAR(Evaluator(study).evaluate({2}).objective, scalar_root(0, -2, 1).real(), 1e-13);
  expect_exact_gradient(Evaluator(study.design("p", 2)));
}

TEST(Evaluator, AtADoubleRootGivesADirectionOfDescent) {
  Evaluator evaluator(
      Study::from_text("{parameters: {a: {start: 1}, b: {start: -1}}, model: {kind: delay, terms: "
                       "[{matrix: [[a]]}, {matrix: [[b]], delay: 1}]}}"));
  const Evaluation found = evaluator.evaluate({1, -1});
  EXPECT_FALSE(found.smooth);
  EXPECT_EQ(found.status, Status::verified);
  EXPECT_LT(
      evaluator.evaluate({1 - 1e-4 * found.gradient[0], -1 - 1e-4 * found.gradient[1]}).objective,
      found.objective - 1e-5);
}

TEST(Evaluator, SaysSoWhereTwoRootsAreLevel) {
  Evaluator evaluator(
      Study::from_text("{parameters: {a: {start: -1}}, model: {kind: delay, terms: [{matrix: [[a, "
                       "0, 0], [0, -1, 2], [0, -2, -1]]}]}}"));
  EXPECT_FALSE(evaluator.evaluate({-1}).smooth);
  EXPECT_TRUE(evaluator.evaluate({-0.9}).smooth);
}

TEST(Evaluator, AnswersDoNotDependOnEarlierCalls) {
  for (const std::string& text : {kDiffusion, kConvection, oscillator("tau", "")}) {
    Evaluator travelled(Study::from_text(text));
    const Values start = travelled.start();
    for (const Values& design : {Values{0.9, 0.2}, {-2, 0.7}}) travelled.evaluate(design);
    const Evaluation late = travelled.evaluate(start);
    const Evaluation first = Evaluator(Study::from_text(text)).evaluate(start);
    EXPECT_NEAR(late.objective, first.objective, 1e-8 * std::abs(first.objective));
    EXPECT_NEAR(late.gradient[0], first.gradient[0], 1e-6);
  }
}

TEST(Evaluator, KeepsItsSpaceAndFactorizationsForANearbyDesign) {
  Evaluator evaluator(
      Study::from_text(kDiffusion).set("solver", "{method: delay-pra, spot_checks: 12}"));
  const Summary first = evaluator.map({-1.2, 1.3}).summary();
  const Summary second = evaluator.map({-1.21, 1.3}).summary();
  EXPECT_GT(first.factorizations, 0);
  EXPECT_EQ(second.factorizations, 0);
  EXPECT_LT(4 * second.linear_iterations, first.linear_iterations);
  EXPECT_EQ(second.spot_checks, first.spot_checks);
}

TEST(Evaluator, GivesRootsAndEigenvectors) {
  Evaluator small(Study::from_text(oscillator("tau", "")));
  const CharacteristicRoot root = small.roots(small.start(), -1, 2).at(0);
  const Complex s(root.real, root.imag);
  EXPECT_NEAR(root.real, small.map(small.start()).points()[2].real, 1e-13);
  const auto [right, left] = small.eigenvectors(small.start(), 2);
  EXPECT_LT(std::abs(right[1] - s * right[0]), 1e-13);
  EXPECT_LT(
      std::abs(std::conj(left[0]) + std::conj(left[1]) * (-0.3 + 0.09 * std::exp(-0.8 * s) - s)),
      1e-13);

  // The eigenvectors of a Toeplitz matrix are sines times the powers of sqrt(below / above).
  Study toeplitz;
  Evaluator large(
      toeplitz.set("model.kind", "matrix").add_term(tridiagonal(399, 1.002, -2, 0.998), "1e4"));
  const Eigenvectors vectors = large.eigenvectors({});
  EXPECT_NEAR(std::abs(vectors.right[299] / vectors.right[99]), std::pow(1.002 / 0.998, 100), 1e-7);
  EXPECT_NEAR(std::abs(vectors.left[99] / vectors.left[299]), std::pow(1.002 / 0.998, 100), 1e-7);
}

TEST(Evaluator, CanBeCancelledAndUsedAgain) {
  for (const std::string& text : {kDiffusion, oscillator("tau", "")}) {
    bool go_on = false;
    RunOptions options;
    options.progress = [&](double done) { return go_on && done >= 0 && done <= 1; };
    Evaluator evaluator(Study::from_text(text), options);
    EXPECT_THROW(evaluator.evaluate(evaluator.start()), Cancelled);
    go_on = true;
    EXPECT_NEAR(evaluator.evaluate(evaluator.start()).objective,
                map_of(text).summary().statistics.max, 1e-9);
  }
}

TEST(Evaluator, IsRightAfterCancellationsAtAnyMoment) {
  for (const std::string& text : {kDiffusion, kConvection}) {
    int calls_left = 0;
    RunOptions options;
    options.progress = [&](double /*done*/) { return calls_left-- > 0; };
    Evaluator evaluator(Study::from_text(text), options);
    std::optional<Evaluation> found;
    for (int calls = 1; !found; ++calls) {
      calls_left = calls;
      try {
        found = evaluator.evaluate(evaluator.start());
      } catch (const Cancelled&) {
        // The next try gets further.
      }
    }
    const Evaluation wanted = Evaluator(Study::from_text(text)).evaluate(evaluator.start());
    EXPECT_NEAR(found->objective, wanted.objective, 1e-8);
    for (std::size_t i = 0; i < wanted.gradient.size(); ++i)
      EXPECT_NEAR(found->gradient[i], wanted.gradient[i], 1e-5);
  }
}

TEST(Evaluator, SeparateOnesWorkFromSeparateThreads) {
  const std::vector<std::string> texts{kDiffusion, kConvection, oscillator("tau", ""), kDiffusion};
  std::vector<std::future<double>> objectives;
  objectives.reserve(texts.size());
  for (const std::string& text : texts) {
    objectives.push_back(std::async(std::launch::async, [text] {
      Evaluator evaluator(Study::from_text(text));
      return evaluator.evaluate(evaluator.start()).objective;
    }));
  }
  for (std::size_t i = 0; i < texts.size(); ++i)
    EXPECT_NEAR(objectives[i].get(), map_of(texts[i]).summary().statistics.max, 1e-7);
}

TEST(Evaluator, RefusesBadDesignsAndPrintsNothing) {
  testing::internal::CaptureStdout();
  testing::internal::CaptureStderr();
  Evaluator evaluator(Study::from_text(kDiffusion));
  expect_refusal([&] { evaluator.evaluate({1}); }, {"1 values", "2 design variables"});
  expect_refusal([&] { evaluator.evaluate({NAN, 1}); }, {"b is not finite"});
  expect_refusal([&] { evaluator.evaluate({1, -1}); }, {"<study>:3:", "delay is negative"});
  expect_refusal([&] { evaluator.eigenvectors({1, 1}, 2); }, {"no point 2"});
  EXPECT_EQ(evaluator.evaluate({1, 1}).status, Status::verified);
  EXPECT_EQ(testing::internal::GetCapturedStdout() + testing::internal::GetCapturedStderr(), "");
}

}  // namespace
}  // namespace rightmost::test
