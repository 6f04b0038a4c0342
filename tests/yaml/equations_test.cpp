#include <gtest/gtest.h>

#include <algorithm>
#include <sstream>

#include "support/helpers.hpp"

namespace rightmost::test {
namespace {

/// The first equation starts at line 5, column 7.
std::string equations_study(const std::string& values, const std::vector<std::string>& equations,
                            const std::string& guess = "") {
  std::string text = "parameters: {k: " + values + "}\nmodel:\n  kind: equations\n  equations:\n";
  for (const std::string& equation : equations) text += "    - " + equation + "\n";
  return guess.empty() ? text : text + "  equilibrium: {" + guess + "}\n";
}

const std::string kSomeGains = "{values: [0.5, 1.5, 4]}";

void expect_roots(const std::vector<std::string>& equations,
                  const std::function<Complex(double)>& root, const std::string& guess = "") {
  SCOPED_TRACE(equations[0]);
  expect_map(map_of(equations_study(kSomeGains, equations, guess)), Status::verified, 1e-10,
             [&](const Values& point) { return root(point[0]); });
}

Complex quadratic_root(double p, double q) { return -p / 2 + std::sqrt(Complex(p * p / 4 - q)); }

bool has_line_with(const std::vector<std::string>& lines, const std::string& part) {
  return std::ranges::any_of(
      lines, [&](const std::string& line) { return line.find(part) != std::string::npos; });
}

TEST(Equations, AnyOrderWithAlgebraicEquations) {
  const auto hayes = [](double k) { return scalar_root(-0.2, -k, 1); };
  expect_roots({"x' + 0.2*x = -k*x(t - 1)"}, hayes);
  expect_roots({"3*x'(t) = u(t - 0.25) - 0.6*x + 7", "u = -3*k*x(t - 0.75)"}, hayes);
  // The same times s + 9.
  expect_roots({"x'' + 9.2*x' + 1.8*x = -k*(x'(t - 1) + 9*x(t - 1))"}, hayes);
  expect_roots({"(x' + 0.2*x + k*x(t - 1))' + 9*(x' + 0.2*x + k*x(t - 1)) = 0"}, hayes);
}

TEST(Equations, ANeutralEquationHasItsStrongAbscissa) {
  const Map found = map_of(equations_study("0.5", {"(x - k*x(t - 1))' = -3*(x - k*x(t - 1))"}));
  EXPECT_NEAR(found.points()[0].real, std::log(0.5), 1e-9);
  EXPECT_EQ(found.verdict(0), Verdict::stable);
}

TEST(Equations, APendulumOnItsCircleHasIndexThree) {
  expect_roots(
      {"x'' = -force*x - k*x'", "y'' = -force*y - 9", "x^2 + y^2 = 1"},
      [](double k) { return quadratic_root(k, 9); }, "y: -0.9, force: 10");
}

TEST(Equations, TheEquilibriumIsFollowedAndWrittenOut) {
  const Map found = map(shipped("mackey_glass").set("tau.points", "4").set("beta.points", "5"));
  expect_map(found, Status::verified, 1e-10,
             [](const Values& point) { return scalar_root(-1, 10 / point[1] - 9, point[0]); });
  ASSERT_EQ(found.equilibrium_names(), std::vector<std::string>{"x"});
  for (std::int64_t point = 0; point < found.summary().points; ++point) {
    const Values at = found.parameters(point);
    EXPECT_NEAR(found.equilibrium(point)[0], std::pow(at[1] - 1, 0.1), 1e-13);
    const double truth = scalar_root(-1, 10 / at[1] - 9, at[0]).real();
    EXPECT_LE(found.bounds()[point].lower, truth + 1e-13);
    EXPECT_GE(found.bounds()[point].upper, truth - 1e-13);
  }
  std::ostringstream csv;
  found.write_csv(csv, {.bounds = true, .equilibrium = true});
  EXPECT_TRUE(csv.str().starts_with("tau,beta,real,imag,residual,status,lower,upper,x_rest\n"));
  EXPECT_NE(found.report_html().find("equilibrium: x_rest = "), std::string::npos);
}

TEST(Equations, AStateDependentDelayIsFrozen) {
  expect_roots(
      {"x' = 1 - k*x(t - 1 - x/2)"}, [](double k) { return scalar_root(0, -k, 1 + 0.5 / k); },
      "x: 1");
}

TEST(Equations, PointsBeyondAFoldFailWithThatReason) {
  // In the second, the branch x = 0 goes on, and must not be taken for the same.
  for (const char* equation : {"x' = k - x^2", "x' = k*x - x^3"}) {
    const Map found = map_of(equations_study("{values: [-1, 0, 0.25, 1]}", {equation}, "x: 1"));
    EXPECT_EQ(found.summary().failed, 2);
    EXPECT_TRUE(std::isnan(found.equilibrium(0)[0]));
    EXPECT_NEAR(found.equilibrium(2)[0], 0.5, 1e-14);
    EXPECT_TRUE(has_line_with(found.summary().warnings, "the equilibrium folds near k = "));
  }
}

TEST(Equations, TheBranchIsKeptAcrossACrossingAndAKink) {
  const Map crossing =
      map_of(equations_study("{values: [-0.7, 0.5, 1]}", {"x' = x*(k - x)"}, "x: 1"));
  EXPECT_NEAR(crossing.equilibrium(0)[0], -0.7, 1e-14);
  EXPECT_NEAR(crossing.points()[0].real, 0.7, 1e-14);
  const Map kink =
      map_of(equations_study("{values: [-0.7, 1]}", {"x' = k - max(x, 2*x)"}, "x: 0.5"));
  expect_map(kink, Status::verified, 1e-14, [](const Values& k) { return k[0] < 0 ? -1 : -2; });
}

TEST(Equations, TheGradientMovesTheEquilibrium) {
  const auto abscissa = [](double k) { return scalar_root(-1, 10 / k - 9, 0.5).real(); };
  const Evaluation found =
      Evaluator(Study::from_text(equations_study(
                    "{start: 2}", {"x' = k*x(t - 0.5)/(1 + x(t - 0.5)^10) - x"}, "x: 1")))
          .evaluate({1.7});
  EXPECT_NEAR(found.objective, abscissa(1.7), 1e-12);
  EXPECT_NEAR(found.gradient[0], (abscissa(1.7 + 1e-6) - abscissa(1.7 - 1e-6)) / 2e-6, 1e-7);
}

TEST(DistributedDelays, APredictorLeavesOnlyTheRootsThatItPlaces) {
  const std::vector<std::string> unstable{"x' = x + u(t - 1)",
                                          "u = -k*(exp(1)*x + integral(exp(r)*u(t - r), r, 0, 1))"};
  expect_roots(unstable, [](double k) { return 1 - k; });
  const auto listed = roots(Study::from_text(equations_study("2", unstable)), -5);
  ASSERT_EQ(listed.size(), 1U);
  EXPECT_NEAR(listed[0].real, -1, 1e-12);

  const auto damped = [](double k) { return quadratic_root(k, 1); };
  expect_roots(
      {"x'' + x = u(t - 1)", "u = -k*(cos(1)*x' - sin(1)*x + integral(cos(r)*u(t - r), r, 0, 1))"},
      damped);
  expect_roots({"x'' = u(t - 1)", "u = -x - (1 + k)*x' - integral((k + t - v)*u(v), v, t - 1, t)"},
               damped);
}

TEST(DistributedDelays, TheRootSolvesTheIntegralEquation) {
  const std::vector<std::pair<std::string, std::function<double(double, double)>>> kernels{
      {"k*r^2*exp(-r)", [](double k, double r) { return k * r * r * std::exp(-r); }},
      {"r*cos(k*r)", [](double k, double r) { return r * std::cos(k * r); }},
      {"(sin(k*r + 1)^2 + cosh(r))",
       [](double k, double r) { return std::pow(std::sin(k * r + 1), 2) + std::cosh(r); }}};
  for (const auto& [text, kernel] : kernels) {
    const Map found = map_of(
        equations_study(kSomeGains, {"x' + x + integral(" + text + "*x(t - r), r, 0.5, 1.5) = 0"}));
    EXPECT_EQ(found.summary().verified, 3) << text;
    for (std::int64_t point = 0; point < 3; ++point) {
      const Complex s(found.points()[point].real, found.points()[point].imag);
      constexpr int kIntervals = 2000;
      Complex simpson;
      for (int i = 0; i <= kIntervals; ++i) {
        const double r = 0.5 + static_cast<double>(i) / kIntervals;
        const double weight = i % kIntervals == 0 ? 1 : 2 + 2 * (i % 2);
        simpson += weight * kernel(found.parameters(point)[0], r) * std::exp(-s * r);
      }
      EXPECT_LT(std::abs(s + 1.0 + simpson / (3.0 * kIntervals)), 1e-9) << text;
    }
  }
}

TEST(DistributedDelays, AKernelWithoutEndMustDecay) {
  expect_roots({"x' = -6*x - k*integral(exp(-r)*x(t - r), r, 0, inf)"},
               [](double k) { return quadratic_root(7, 6 + k); });
  const Map found = map_of(
      equations_study("{values: [-1, 0, 1]}", {"x' = -integral(exp(k*(v - t))*x(v), v, -inf, t)"}));
  EXPECT_EQ(found.summary().failed, 2);
  EXPECT_NEAR(found.points()[2].real, -0.5, 1e-14);
  EXPECT_TRUE(has_line_with(found.summary().warnings, "the integral diverges"));
}

TEST(Equations, CheckShowsThemLinearized) {
  const auto lines =
      check(Study::from_text(equations_study("2", {"x'' + sin(x) = -k*x'(t - 1)"}, "x: 3"))).inputs;
  EXPECT_TRUE(has_line_with(lines, ":5:7: linearized: x'' + cos(x_rest)*x + 2*x'(t - 1) = 0"));
  EXPECT_TRUE(has_line_with(lines, "equilibrium: x_rest = 3.14159265"));
}

TEST(Equations, ErrorsPointAtTheColumn) {
  const std::vector<std::vector<std::string>> faults{
      {"x' = -kk*x(t - 1)", ":5:13: ", "did you mean 'k'"},
      {"x' = -sin(t)*x", ":5:17: ", "time-varying coefficient"},
      {"x' = -x(t/2)", ":5:13: ", "time-varying delay"},
      {"x' = -x(t + k)", ":5:13: ", "advanced argument"},
      {"dx/dt = -x", ":5:10: ", "written x'"},
      {"x' = -k x", ":5:15: ", "a product needs '*'"},
      {"x' + x", ":5:13: ", "expected '='"},
      {"x' = -abs(x)", ":5:17: ", "no finite derivative"},
      {"x' = -sign(x)", ":5:18: ", "no finite derivative"},
      {"x' = 1 + x^2", ":5:16: ", "finds no equilibrium"},
      {"x' = integral(x(t - r)/r, r, 1, 2)", ":5:12: ", "a kernel must be"},
      {"x' = integral(x(t - r), r, 0, inf)", ":5:12: ", "diverges"},
      {"x' = integral(x(r), r, 0, t)", ":5:12: ", "time-varying"},
      {"x = x", ":5:7: ", "ill-posed"},
      {"x' = x''(t - 1)", ":5:", "advanced type"},
      {"x" + std::string(61, '\'') + " = x", ":5:7: ", "order 60"},
      {"x' = " + std::string(300, '(') + "x", ":5:", "nested too deeply"}};
  for (const auto& fault : faults)
    expect_refusal(equations_study("1", {fault[0]}), {fault[1], fault[2]});
  expect_refusal(equations_study("1", {"x' = -x^3"}, "y: 1"), {":6:17: ", "no unknown 'y'"});
}

}  // namespace
}  // namespace rightmost::test
