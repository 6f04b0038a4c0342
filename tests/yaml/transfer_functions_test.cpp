#include <gtest/gtest.h>

#include <numbers>

#include "support/helpers.hpp"

namespace rightmost::test {
namespace {

/// The function starts at line 4, column 13.
std::string function_study(const std::string& function,
                           const std::string& values = "{values: [0.5, 2]}") {
  return "parameters: {k: " + values +
         "}\nmodel:\n  kind: characteristic\n  function: " + function + "\n";
}

/// The plant starts at line 4, column 10, and the controller at line 5, column 15.
std::string loop_study(const std::string& plant, const std::string& controller,
                       const std::string& values = "{values: [0.5, 2]}") {
  return "parameters: {k: " + values + "}\nmodel:\n  kind: feedback\n  plant: " + plant +
         "\n  controller: " + controller + "\n";
}

void expect_rightmost(const std::string& study, const std::function<Complex(double)>& root) {
  SCOPED_TRACE(study);
  expect_map(map_of(study), Status::verified, 1e-10,
             [&](const Values& point) { return root(point[0]); });
}

Complex delayed_integrator_root(double k) { return scalar_root(0, -k, 1); }

TEST(Characteristic, QuotientsAndAdvancesChangeNoZero) {
  for (const char* function :
       {"s + k*exp(-s)", "1 + k*exp(-s)/s", "s*exp(s) + k", "(s + k*exp(-s))/(s - 3)^2",
        "(s^2 - s + k*(s - 1)*exp(-s))/(2*s - 2)",
        "(s*(s^3 - 2*s - 5) + k*exp(-s)*(2*s^3 - 4*s - 10)/2)/(s^3 - 2*s - 5)"})
    expect_rightmost(function_study(function), delayed_integrator_root);
}

TEST(Characteristic, ARemovableSingularityIsNoRoot) {
  // The integrals of exp(-s r) and of sin(pi r) exp(-s r) over [0, 1] are the quotients.
  for (const auto& [quotient, kernel] : {std::pair("(1 - exp(-s))/s", "1"),
                                         std::pair("pi*(1 + exp(-s))/(s^2 + pi^2)", "sin(pi*r)")}) {
    const Map found = map_of(function_study(std::string("s + 1 + k*") + quotient));
    EXPECT_EQ(found.worst_case().verdict, Verdict::stable);
    expect_same_map(found,
                    map_of(std::string("parameters: {k: {values: [0.5, 2]}}\nmodel: {kind: "
                                       "equations, equations: \"x' + x + k*integral(") +
                           kernel + "*x(t - r), r, 0, 1) = 0\"}"),
                    1e-12);
  }
}

TEST(Characteristic, APoleIsNoRootAtThePointsWhereItCancels) {
  expect_rightmost(function_study("s + 3 + k/(s - 1)", "{values: [-5, 0, 1e-20]}"),
                   [](double k) { return k == 0 ? -3 : std::sqrt(4 - k) - 1; });
  // What is left of a double root still counts.
  expect_rightmost(function_study("s + 1 + k*exp(-s)/(s + 1)", "{values: [0, -1]}"),
                   [](double k) { return k == 0 ? -1 : 0; });
}

TEST(Characteristic, ComplexGains) {
  expect_rightmost(function_study("s + 1 - (0.5 + k*1i)*exp(-s)", "{values: [-2, 0, 1]}"),
                   [](double k) { return lambert_w(Complex(0.5, k) * std::numbers::e) - 1.0; });
}

TEST(Characteristic, FactorsKeepTheirDigits) {
  expect_rightmost(function_study("(s + 1)^40 + k"), [](double k) {
    return std::polar(std::pow(k, 1.0 / 40), std::numbers::pi / 40) - 1.0;
  });
}

TEST(Feedback, TheSignIsNegativeHoweverEachSideIsWritten) {
  const std::string integrator = "{A: [[0]], B: [[1]]}";
  const std::string lag = "{A: [[-9]], B: [[1]], C: [[0]], D: [[k]]}";
  for (const std::string& study :
       {loop_study("exp(-s)/s", "k"), loop_study("1/s", "k") + "  delay: 1",
        loop_study(integrator, "k*exp(-s)"), loop_study("1/s", lag) + "  delay: 1",
        loop_study(integrator, lag) + "  delay: 1", loop_study("exp(-s)/(s*(s + 9))", "k*(s + 9)"),
        loop_study("{A: [[0, 1], [0, -9]], B: [[0], [1]], C: [[1, 0]]}", "k*s + 9*k") +
            "  delay: 1"})
    expect_rightmost(study, delayed_integrator_root);
}

TEST(Feedback, APoleThatTheOtherSideCancelsStays) {
  expect_rightmost(loop_study("exp(-s)/(s - 1)", "k*(s - 1)/(s + 2)"),
                   [](double /*k*/) { return 1; });
  expect_rightmost(loop_study("{A: [[-1, 0], [0, 1]], B: [[1], [0]], C: [[1, 1]]}", "k"),
                   [](double /*k*/) { return 1; });
  const Map cut_off = map_of(loop_study("1/(s + 1)", "1 + k/s", "{values: [0, 1]}"));
  EXPECT_EQ(cut_off.verdict(0), Verdict::marginal);
  EXPECT_NE(cut_off.summary().warnings.at(0).find("the pole 0 cancels at k = 0"),
            std::string::npos);
}

TEST(Feedback, APoleThatEntriesShareCountsOnce) {
  expect_rightmost(loop_study("[[1/(s - 1), 2/(2*s - 2)], [1/(s - 1), 1/(s - 1)]]",
                              "[[k*exp(-0.2*s), 0], [0, 2*exp(-0.2*s)]]"),
                   [](double k) { return scalar_root(1, -k - 2, 0.2); });
}

TEST(Feedback, ExactPredictorsTakeTheDelayOutOfTheLoop) {
  expect_rightmost(loop_study("exp(-s)/(s - 1)", "k*exp(1)/(1 + k*(1 - exp(1 - s))/(s - 1))"),
                   [](double k) { return 1 - k; });
  // The pole -1 of the plant, the same that the rewriting adds, and -k meet at k = 1.
  const Map smith = map_of(loop_study(
      "exp(-2*s)/(s + 1)", "1/(1/(k + k/s) + (1 - exp(-2*s))/(s + 1))", "{values: [0.6, 0.8, 1]}"));
  expect_map(smith, Status::verified, 1e-9, [](const Values& k) { return -k[0]; });
}

TEST(Feedback, ThePidExampleIsTuned) {
  Evaluator evaluator(shipped("pid_design"));
  const Optimum best = evaluator.optimize();
  for (std::size_t gain = 0; gain < best.design.size(); ++gain) {
    for (const double factor : {0.99, 1.01}) {
      Values near = best.design;
      near[gain] *= factor;
      EXPECT_GT(evaluator.evaluate(near).objective, best.evaluation.objective);
    }
  }
  EXPECT_EQ(best.map.worst_case().verdict, Verdict::stable);
}

TEST(Feedback, AnIllPosedLoopIsRefusedOrItsPointFails) {
  expect_refusal(loop_study("s/(s + 1)", "-k", "1"), {":3:3: ", "the loop is ill-posed"});
  const Map found = map_of(loop_study("s/(s + 1)", "-k", "{values: [0.5, 1]}"));
  EXPECT_NEAR(found.points()[0].real, -2, 1e-14);
  EXPECT_EQ(found.points()[1].status, Status::failed);
}

TEST(TransferFunctions, ErrorsPointAtTheColumn) {
  expect_refusal(function_study("s + kk"), {":4:17: ", "did you mean 'k'"});
  expect_refusal(function_study("s + k*e^(-s)"), {":4:19: ", "exp(-tau*s)"});
  expect_refusal(function_study("s + sqrt(s)"), {":4:22: ", "rational in s"});
  expect_refusal(function_study("s + exp(-s^2)"), {":4:22: ", "linear in s"});
  expect_refusal(function_study("s + i"), {":4:17: ", "1i"});
  expect_refusal(function_study("(s + 1)^40*(s + 2)^40"), {":4:13: ", "at most 60"});
  expect_refusal(function_study("k*exp(-s)/(s + 1)"), {":4:13: ", "no zeros"});
  expect_refusal(loop_study("exp(s)/s", "k"), {":4:14: ", "advance"});
  expect_refusal(loop_study("[[1/s, 1]]", "k"), {":5:15: ", "must be 2 x 1"});
  expect_refusal("parameters: {s: 1}\nmodel: {kind: characteristic, function: s + 1}",
                 {":2:41: ", "Laplace variable"});
}

}  // namespace
}  // namespace rightmost::test
