#include <gtest/gtest.h>

#include "support/collocation.hpp"

namespace rightmost::test {
namespace {

constexpr double kUnbounded = std::numeric_limits<double>::infinity();

/// The r with first exp(-r) + second exp(-2 r) = 1.
double strong_abscissa(double first, double second) {
  return std::log((first + std::sqrt(first * first + 4 * second)) / 2);
}

TEST(Descriptor, AnAlgebraicInputIsTheSameAsItsSubstitution) {
  const std::string grid =
      "parameters: {kp: {from: 0.5, to: 4, points: 4}, kd: {from: 0.2, to: 3, points: 4}}\n";
  const auto substituted = [](const Values& p) {
    return collocated_abscissa({2, {{0, 1, 1, 0}, {0, 0, -p[0], -p[1]}}, {0, 0.4}}, 20);
  };
  const std::string plain =
      "model: {kind: delay, mass: [[1, 0, 0], [0, 1, 0], [0, 0, 0]], terms: [{matrix: [[0, 1, 0], "
      "[1, 0, 0], [-kp, -kd, -1]]}, {delay: 0.4, size: 3, entries: [[2, 3, 1]]}]}\n";
  expect_map(map_of(grid + plain), Status::verified, 1e-10, substituted);
  expect_map(map_of(grid + plain + "solver: {method: shift-invert-pra, verify: false}"),
             Status::converged, 1e-7, substituted);
  // With the equations added to each other, the mass matrix has no zero row.
  expect_map(map_of(grid + "model: {kind: delay, mass: [[1, 0, 0], [0, 1, 0], [0.1, 0.3, 0]], "
                           "terms: [{matrix: [[0, 1, 0], [1, 0, 0], [0.3 - kp, 0.1 - kd, -1]]}, "
                           "{delay: 0.4, size: 3, entries: [[2, 3, 1], [3, 3, 0.3]]}]}"),
             Status::verified, 1e-10, substituted);
}

TEST(Quasipolynomial, ItsDegreeMayDropAtAPoint) {
  const Map found = map_of(
      "{parameters: {m: {values: [0, 1]}}, model: {kind: quasipolynomial, terms: [{coefficients: "
      "[0.5, 1, m, 0]}, {coefficients: [1], delay: 1}]}}");
  expect_map(found, Status::verified, 1e-10, [](const Values& p) {
    return p[0] == 0 ? scalar_root(-0.5, -1, 1)
                     : collocated_abscissa({2, {{0, 1, -0.5, -1}, {0, 0, -1, 0}}, {0, 1}}, 20);
  });
}

TEST(Quasipolynomial, ACommonDelayChangesNothing) {
  expect_map(map_of("model: {kind: quasipolynomial, terms: [{coefficients: [0.5, 1], delay: 2}, "
                    "{coefficients: [1], delay: 3}]}"),
             Status::verified, 1e-12, [](const Values&) { return scalar_root(-0.5, -1, 1); });
}

TEST(Neutral, TheDifferenceEquationSetsTheStrongAbscissaInEverySpelling) {
  for (const char* model :
       {"{kind: delay, terms: [{matrix: [[1/4]]}, {matrix: [[-1/3]], delay: 1}, {matrix: "
        "[[3/4*g]], delay: 1, derivative: true}, {matrix: [[-g/2]], delay: 2, derivative: true}]}",
        "{kind: quasipolynomial, terms: [{coefficients: [-1/4, 1]}, {coefficients: [1/3, -3/4*g], "
        "delay: 1}, {coefficients: [0, g/2], delay: 2}]}",
        "{kind: delay, mass: [[1, 0], [0, 0]], terms: [{matrix: [[0, 1/4], [1, -1]]}, {matrix: "
        "[[0, -1/3], [0, 3/4*g]], delay: 1}, {matrix: [[0, 0], [0, -g/2]], delay: 2}]}"}) {
    SCOPED_TRACE(model);
    expect_map(map_of(std::string("parameters: {g: {values: [0.7, 0.9, 1]}}\nmodel: ") + model),
               Status::converged, 1e-12, [](const Values& p) {
                 return Complex(strong_abscissa(0.75 * p[0], 0.5 * p[0]), kUnbounded);
               });
  }
}

TEST(Neutral, ARootRightOfTheChainsIsVerified) {
  // (1 - exp(-s)/4) (s + a) has the roots -a and -log 4 + 2 pi i k.
  const std::string model =
      "model: {kind: quasipolynomial, terms: [{coefficients: [a, 1]}, {coefficients: [-a/4, -1/4], "
      "delay: 1}]}";
  expect_map(map_of("parameters: {a: {values: [-1, 0.3, 1.3]}}\n" + model), Status::verified, 1e-12,
             [](const Values& p) { return -p[0]; });
  expect_map(map_of("parameters: {a: 2}\n" + model), Status::converged, 1e-12,
             [](const Values&) { return Complex(-std::log(4), kUnbounded); });
}

TEST(Neutral, MatrixDifferenceEquationsUseTheirSpectralRadius) {
  // x' - H x'(t - 1) = -a (x - H x(t - 1)), where H has the eigenvalues 0.3 +- 0.4 i and a large
  // norm.
  const std::string one =
      "model: {kind: delay, terms: [{matrix: [[-a, 0], [0, -a]]}, {matrix: &H [[4.3, -4], [4.04, "
      "-3.7]], coefficient: a, delay: 1}, {matrix: *H, delay: 1, derivative: true}]}";
  expect_map(map_of("parameters: {a: 0.5}\n" + one), Status::verified, 1e-9,
             [](const Values&) { return -0.5; });
  expect_map(map_of("parameters: {a: 2}\n" + one), Status::converged, 1e-12,
             [](const Values&) { return Complex(std::log(0.5), kUnbounded); });
  // Two rotations, whose worst relative phase lies between the points of any grid.
  expect_map(map_of(R"(
model:
  kind: delay
  mass: [[0, 0], [0, 0]]
  terms:
    - matrix: [[-1, 0], [0, -1]]
    - {matrix: [[cos(1), -sin(1)], [sin(1), cos(1)]], coefficient: 0.4, delay: 1}
    - {matrix: [[cos(0.3), -sin(0.3)], [sin(0.3), cos(0.3)]], coefficient: 0.3, delay: 2})"),
             Status::converged, 1e-11,
             [](const Values&) { return Complex(strong_abscissa(0.4, 0.3), kUnbounded); });
}

TEST(IllPosed, ModelsAreRefusedWithTheReason) {
  expect_refusal(
      "model: {kind: quasipolynomial, terms: [{coefficients: [1, 1]}, {coefficients: [0, 0, 1], "
      "delay: 1}]}",
      {"<study>:1:8", "advanced"});
  expect_refusal(
      "model: {kind: delay, mass: [[0]], terms: [{matrix: [[1]]}, {matrix: [[1]], delay: 1, "
      "derivative: true}]}",
      {"advanced"});
  expect_refusal(
      "model: {kind: delay, mass: [[1, 0], [0, 0]], terms: [{matrix: [[0, 1], [1, 0]]}]}",
      {"index above one"});
  expect_refusal("model: {kind: delay, mass: [[0]], terms: [{matrix: [[1]]}]}", {"no roots"});
  expect_refusal("model: {kind: quasipolynomial, terms: [{coefficients: [0, 0]}]}",
                 {"all coefficients are zero"});
}

TEST(IllPosed, ASinglePointFailsAndSaysWhy) {
  const Map found = map_of(
      "{parameters: {m: {values: [0, 1, 2]}}, model: {kind: quasipolynomial, terms: "
      "[{coefficients: [1, m]}, {coefficients: [0, 0.5], delay: 1}]}}");
  EXPECT_EQ(found.points()[0].status, Status::failed);
  EXPECT_EQ(found.summary().failed, 1);
  ASSERT_EQ(found.summary().warnings.size(), 1);
  EXPECT_TRUE(found.summary().warnings[0].starts_with(
      "the model is ill-posed at m = 0: a delayed term has a higher power"));
}

TEST(Methods, OneThatDoesNotFitNamesOneThatDoes) {
  const auto refused = [](Study study, const char* method, const std::vector<std::string>& parts) {
    expect_refusal([&] { check(study.set("solver.method", method)); }, parts);
  };
  refused(shipped("turning"), "shift-invert-pra", {"a delay depends on a parameter", "use track"});
  refused(shipped("oscillator"), "pra", {"spurious", "use track"});
  refused(shipped("oscillator").set("model.terms.1.derivative", "true"), "delay-pra",
          {"neutral", "use track"});
  refused(shipped("delayed_diffusion").set("model.grid", 320), "track",
          {"102400 coupled states", "use delay-pra"});
  refused(shipped("convection_diffusion_3d"), "delay-pra",
          {"matrix problem", "use shift-invert-pra"});
  refused(shipped("convection_diffusion_3d").set("target", "dominant"), "shift-invert-pra",
          {"use pra"});
}

}  // namespace
}  // namespace rightmost::test
