#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <numbers>
#include <random>

#include "support/helpers.hpp"

namespace rightmost::test {
namespace {

using std::numbers::pi;

Study function_over(const std::string& range, const std::string& function,
                    const std::string& more = "") {
  return Study::from_text(fmt::format(
      "parameters: {{p: {{{}, points: 2}}}}\nmodel: {{kind: characteristic, function: '{}'}}\n{}",
      range, function, more));
}

/// The ends of all stretches in turn.
void expect_ends(const Margins& found, const Values& ends, Status status = Status::verified,
                 double tolerance = 1e-9) {
  ASSERT_EQ(2 * found.stretches.size(), ends.size());
  for (std::size_t i = 0; i < ends.size(); ++i) {
    const Stretch& stretch = found.stretches[i / 2];
    EXPECT_NEAR(i % 2 == 0 ? stretch.from : stretch.to, ends[i],
                tolerance * std::max(1.0, std::abs(ends[i])));
    EXPECT_LE(stretch.status, status);
  }
}

/// The delay at which s + a + b exp(-s tau) loses stability, for b > |a|.
double scalar_margin(double a, double b) { return std::acos(-a / b) / std::sqrt(b * b - a * a); }

TEST(Margins, OfAScalarEquationAreItsClosedForm) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform(-0.95, 0.95);
  for (int trial = 0; trial < 40; ++trial) {
    const double b = std::pow(10, 3 * uniform(random));
    const double a = b * uniform(random);
    const auto found = margin(function_over(fmt::format("from: 0, to: {}", 30 / b),
                                            fmt::format("s + ({}) + {}*exp(-p*s)", a, b)),
                              "p");
    expect_ends(found, {0, scalar_margin(a, b)});
    EXPECT_TRUE(std::isnan(found.stretches.at(0).from_imag));
    EXPECT_NEAR(found.stretches.at(0).to_imag, std::sqrt(b * b - a * a), 1e-8 * b);
  }
}

// Roots of s^2 + c s + 1 + k exp(-s tau) enter the right half plane at one frequency, and leave it
// at another.
TEST(Margins, HaveEveryStabilitySwitch) {
  constexpr double kLongest = 80;
  std::mt19937 random(2);
  std::uniform_real_distribution<double> uniform(0, 1);
  for (int trial = 0; trial < 40; ++trial) {
    const double c = 0.01 + 0.1 * uniform(random);
    const double k = c * (1.05 + 3 * uniform(random)) * (trial % 2 == 0 ? 1 : -1);
    const double middle = 1 - c * c / 2;
    std::vector<std::pair<double, int>> crossings;
    for (const int way : {1, -1}) {
      const double w = std::sqrt(middle + way * std::sqrt(middle * middle - 1 + k * k));
      const double phase = std::fmod(2 * pi - std::arg(-Complex(1 - w * w, c * w) / k), 2 * pi);
      for (int turns = 0; phase + 2 * pi * turns < kLongest * w; ++turns)
        crossings.emplace_back((phase + 2 * pi * turns) / w, way);
    }
    std::ranges::sort(crossings);
    Values ends{0};
    int unstable = 0;
    for (const auto& [delay, way] : crossings) {
      if (unstable == 0 || unstable + way == 0) ends.push_back(delay);
      unstable += way;
    }
    if (unstable == 0) ends.push_back(kLongest);
    expect_ends(margin(function_over("from: 0, to: 80",
                                     fmt::format("s^2 + {}*s + 1 + ({})*exp(-p*s)", c, k)),
                       "p"),
                ends);
  }
}

TEST(Margins, FindAPlantedSliver) {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> uniform(0.1, 2.9);
  for (int trial = 0; trial < 10; ++trial) {
    const double at = uniform(random);
    // The damping is negative within 5e-7 of that place: by a sharp dip, and by a grazing one.
    const auto dip = fmt::format("s^2 + (1 - 2/(1 + ((p - {})/5e-7)^2))*s + 1 + p", at);
    expect_ends(margin(function_over("from: 0, to: 3", dip), "p"), {0, at - 5e-7, at + 5e-7, 3});
    const auto graze = fmt::format("((p - {})^2 - 0.25e-12)*s + 1 + p", at);
    expect_ends(margin(function_over("from: 0, to: 3", "s^2 + " + graze), "p"),
                {0, at - 5e-7, at + 5e-7, 3}, Status::converged, 1e-8);
    expect_ends(margin(function_over("from: 0, to: 3", "s^2 - " + graze), "p"),
                {at - 5e-7, at + 5e-7}, Status::converged, 1e-8);
    for (const std::string& function : {dip, "s^2 + " + graze}) {
      const BoxCertificate box = certify(function_over("from: 0, to: 3", function));
      EXPECT_EQ(box.verdict, Verdict::unstable);
      EXPECT_NEAR(box.worst.at(0), at, 5e-7);
    }
  }
}

TEST(Margins, OfAGainHaveALevelAndALogarithmicScale) {
  expect_ends(margin(function_over("from: 3, to: -1", "s + p*exp(-s)"), "p"), {0, pi / 2});
  expect_ends(margin(function_over("from: 0, to: 3", "s + p*exp(-s)"), "p"), {0, pi / 2});
  const auto tiny =
      margin(function_over("from: 1e-12, to: 1e-6, scale: log", "s + p*exp(-1e8*s)"), "p");
  EXPECT_NEAR(tiny.stretches.at(0).to * 1e8, pi / 2, 1e-9);

  const auto decaying = margin(function_over("from: 0, to: 3", "s + p*exp(-s)"), "p", -0.5);
  ASSERT_EQ(decaying.stretches.size(), 1);
  const Stretch& stretch = decaying.stretches[0];
  EXPECT_NEAR(stretch.from, 0.5 * std::exp(-0.5), 1e-9);
  EXPECT_NEAR(stretch.from_imag, 0, 1e-9);
  EXPECT_NEAR(std::abs(scalar_root(0, -stretch.to, 1) - Complex(-0.5, stretch.to_imag)), 0, 1e-9);
}

TEST(Margins, OfANeutralSystemEndAtItsDifferenceEquation) {
  const auto found =
      margin(function_over("from: -2, to: 2", "s + p*s*exp(-s) - 0.3*s*exp(-1.7*s) + 1"), "p");
  expect_ends(found, {-0.7, 0.7});
  EXPECT_TRUE(std::isinf(found.stretches.at(0).to_imag));
}

TEST(Margins, LeaveOutKnownAndAddedRoots) {
  const std::string with_zero = "s^2 + s + 2*s*exp(-p*s)";
  expect_ends(margin(function_over("from: 0, to: 5", with_zero, "exclude: [0]"), "p"),
              {0, scalar_margin(1, 2)});
  expect_ends(margin(Study::from_text(R"(
parameters: {k: {from: -3, to: 30, points: 2}}
model: {kind: equations, equations: ['x'' = -k*integral(x(t - r), r, 0, 1)']})"),
                     "k"),
              {0, pi * pi / 2});

  const Study study = function_over("from: 0, to: 5", with_zero);
  const Margins found = margin(study, "p");
  ASSERT_EQ(found.stretches.size(), 1);
  EXPECT_EQ(found.stretches[0].status, Status::failed);
  EXPECT_TRUE(std::isnan(found.stretches[0].from));
  EXPECT_NE(found.warnings.at(0).find("cannot be told from 0"), std::string::npos);
  EXPECT_NE(certify(study).verdict, Verdict::stable);
}

TEST(Margins, DoNotCarryAChanceCancellationOverARange) {
  // The pole at 1 cancels for p <= 0 alone, and leaves an unstable root beside it elsewhere.
  const Study partly =
      function_over("from: -1, to: 1", "1 + 0.5*exp(-s)/(s + 1) + 0.1*max(0, p)/(s - 1)");
  const Margins found = margin(partly, "p");
  EXPECT_TRUE(found.stretches.empty());
  EXPECT_FALSE(found.warnings.empty());
  EXPECT_EQ(certify(partly).verdict, Verdict::unstable);

  // The gain margin of an unstable plant ends where w = tan(0.2 w).
  double w = 7;
  for (int step = 0; step < 50; ++step) w = std::atan(w) / 0.2;
  expect_ends(margin(function_over("from: 0, to: 10", "1 + p*exp(-0.2*s)/(s - 1)"), "p"),
              {1, std::hypot(1, w)});
}

TEST(Margins, RefuseAnExcludedValueThatIsARootInPartOfTheRange) {
  expect_refusal(
      [] {
        margin(function_over("from: 0, to: 1.2", "s + 1 - exp(-s)*max(1, p)", "exclude: [0]"), "p");
      },
      {"at p = 1.0", "is not a root"});
}

TEST(Margins, ClaimNothingThatOnlyTheEndsOfACellShow) {
  for (const char* model :
       {// The kernel grows for p from 0.15 to 0.35.
        "equations: [\"x' = -2*x - integral(exp(-((p - 0.25)^2 - 0.01)*r)*x(t - r), r, 0, inf)\"]",
        // Around p = 0.25 the guess leads to the upright pendulum.
        "equations: [\"x'' + 0.3*x' + sin(x) = 0.2 - 0.5*x'(t - 0.4)\"], equilibrium: {x: 1 + "
        "2*sin(2*pi*p)}"}) {
    const Study study = Study::from_text(fmt::format(
        "parameters: {{p: {{from: 0, to: 1, points: 2}}}}\nmodel: {{kind: equations, {}}}", model));
    EXPECT_NE(certify(study).verdict, Verdict::stable) << model;
  }
}

TEST(Margins, ClaimNothingWhereTheModelIsUndefined) {
  // Both ends of the range are defined.
  const Study study = function_over("from: -2, to: 2", "s + 1 + sqrt(p^2 - 1)");
  const Margins found = margin(study, "p");
  expect_ends(found, {-2, -1, 1, 2}, Status::failed, 1e-6);
  EXPECT_EQ(found.stretches.at(0).status, Status::failed);
  EXPECT_EQ(certify(study).verdict, Verdict::undecided);
}

TEST(Margins, TakeTheLeastOfSeveralSubsystemsAtEachOtherPoint) {
  const Margins found = margin(Study::from_text(R"(
parameters: {tau: {from: 0, to: 9, points: 5}, b: {values: [0.5, 4]}}
model: {kind: delay, terms: [{matrix: [[0, 7], [0, 0]]}, {matrix: [[-1, 0], [0, -b]], delay: tau}]})"),
                               "tau");
  expect_ends(found, {0, pi / 2, 0, pi / 8});
  EXPECT_EQ(found.parameter_names, std::vector<std::string>{"b"});
  EXPECT_EQ(found.stretches.at(1).parameters, Values{4});
}

TEST(Margins, OfADenseSystemAreThoseOfItsModes) {
  constexpr int kSize = 10;
  // A reflection of diag(-1, -2, ...), whose determinant has too many terms to be expanded.
  Values entries;
  for (int i = 0; i < kSize * kSize; ++i) {
    double entry = 0;
    for (int k = 0; k < kSize; ++k)
      entry -= (k + 1) * ((i / kSize == k ? 1 : 0) - 2.0 / kSize) *
               ((i % kSize == k ? 1 : 0) - 2.0 / kSize);
    entries.push_back(entry);
  }
  Study study;
  study.sweep("tau", 0, 2, 2).add_term(Matrix::dense(kSize, kSize, entries.data()));
  study.add_term(diagonal(Values(kSize, 1)), "-2.5", "tau");
  expect_ends(margin(study, "tau"), {0, scalar_margin(1, 2.5)});
}

// x_j' = -j^2 x_j - k y(t - 1), where y is the sum of the x_j. With j = 0 the plant integrates.
TEST(Margins, OfALargePlantAreThoseOfItsTransferFunction) {
  constexpr int kSize = 320;
  for (const int first : {1, 0}) {
    const auto loop = [&](double w) {
      Complex sum;
      for (int j = first; j < first + kSize; ++j) sum += std::polar(1.0, -w) / Complex(j * j, w);
      return sum;
    };
    double low = 1;
    double high = 3;
    for (int halvings = 0; halvings < 60; ++halvings)
      (loop((low + high) / 2).imag() < 0 ? low : high) = (low + high) / 2;

    // In the basis (y, x_2, x_3, ...), only the first column is delayed.
    std::vector<Matrix::Entry> plant{{0, 0, -1.0 * first * first}};
    std::vector<Matrix::Entry> feedback{{0, 0, kSize}};
    for (int i = 1; i < kSize; ++i) {
      const double rate = (i + first) * (i + first);
      plant.insert(plant.end(), {{i, i, -rate}, {0, i, first * first - rate}});
      feedback.push_back({i, 0, 1});
    }
    Study study;
    study.sweep("k", 0.1, 5, 2).add_term(Matrix::sparse(kSize, kSize, plant));
    study.add_term(Matrix::sparse(kSize, kSize, feedback), "-k", "1");
    const Margins found = margin(study, "k");
    expect_ends(found, {0.1, -1 / loop(low).real()}, Status::converged, 1e-7);
    EXPECT_NEAR(found.stretches.at(0).to_imag, low, 1e-6);
    EXPECT_EQ(certify(study).verdict, Verdict::unstable);
  }
}

TEST(Margins, OfALargeDiffusionAreThoseOfItsSlowestMode) {
  constexpr int kSize = 320;
  const double factor = std::pow((kSize + 1) / pi, 2);
  Study study;
  study.sweep("tau", 0.1, 3, 2).add_term(tridiagonal(kSize, factor, -2 * factor, factor));
  study.add_term(diagonal(Values(kSize, 1)), "-2", "tau");
  const double slowest = 4 * factor * std::pow(std::sin(pi / (2 * (kSize + 1))), 2);
  expect_ends(margin(study, "tau"), {0.1, scalar_margin(slowest, 2)}, Status::converged, 1e-6);
}

TEST(Margins, RefuseWhatHasNoRange) {
  Study study = function_over("from: 0, to: 1", "s + p + q");
  study.sweep("q", {1, 2});
  expect_refusal([&] { margin(study, "q"); }, {"'q' has no range", "here p"});
  expect_refusal([&] { margin(study, "r"); }, {"no parameter 'r'"});
  expect_refusal([&] { margin(study, "p", NAN); }, {"finite"});
  expect_refusal([&] { certify(study, {0, -1}); }, {"gap"});
  expect_refusal([&] { certify(study.normal("q", 1, 0.1)); }, {"'q' has no ends"});

  Study opaque;
  opaque.sweep("p", 0, 1, 2).define_function("f", {"p"}, [](const double* p, double* /*slopes*/) {
    return *p;
  });
  expect_refusal([&] { certify(opaque.add_term({{-1.0}}, "f")); }, {"known only at points"});
}

}  // namespace
}  // namespace rightmost::test
