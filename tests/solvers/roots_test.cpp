#include <gtest/gtest.h>

#include <numbers>

#include "support/helpers.hpp"

namespace rightmost::test {
namespace {

Study scalar_system(double a, double b, double tau) {
  Study study;
  study.fix("tau", tau).add_term({{a}}).add_term({{b}}, "1", "tau");
  return study;
}

TEST(Roots, AreTheBranchesOfLambertW) {
  for (const double line : {-1.0, -4.0, -8.0}) {
    const auto found = roots(scalar_system(0, -1, 1), line);
    int branch = 0;
    for (; lambert_w(-1.0, branch).real() >= line; ++branch) {
      ASSERT_LT(branch, std::ssize(found));
      ASSERT_LT(std::abs(Complex(found[branch].real, found[branch].imag) - lambert_w(-1.0, branch)),
                1e-10);
      ASSERT_EQ(found[branch].multiplicity, 1);
    }
    EXPECT_EQ(std::ssize(found), branch);
  }
  EXPECT_TRUE(roots(scalar_system(0, -1, 1), 0).empty());
}

TEST(Roots, ComeWithTheirMultiplicity) {
  const auto defective = roots(scalar_system(1, -1, 1), -1);
  ASSERT_EQ(defective.size(), 1);
  EXPECT_NEAR(defective[0].real, 0, 1e-10);
  EXPECT_EQ(defective[0].multiplicity, 2);

  // All-to-all coupling of four states has one mode with gain 1 and three with gain 5.
  Study network;
  network.add_term({{-4, 1, 1, 1}, {1, -4, 1, 1}, {1, 1, -4, 1}, {1, 1, 1, -4}}, "1", "1");
  const auto repeated = roots(network, 0);
  ASSERT_EQ(repeated.size(), 1);
  EXPECT_NEAR(repeated[0].real, lambert_w(-5.0).real(), 1e-12);
  EXPECT_EQ(repeated[0].multiplicity, 3);

  Study chain;
  chain.add_term(tridiagonal(50, 1, -1, 0), "1", "1");
  EXPECT_EQ(roots(chain, -1).at(0).multiplicity, 50);
}

TEST(Roots, OnTheLineAreIncluded) {
  const auto found = roots(scalar_system(0, -std::numbers::pi / 2, 1), 0);
  ASSERT_EQ(found.size(), 1);
  EXPECT_NEAR(found[0].imag, std::numbers::pi / 2, 1e-14);
}

TEST(Roots, TooManyAreRefused) {
  expect_refusal([] { roots(scalar_system(0, -1, 1), -12); }, {"too many roots", "10000"});
  expect_refusal([] { roots(scalar_system(0, -1, 1), -1e4); }, {"too many roots"});
  expect_refusal([] { roots(scalar_system(-1, 0, 1).add_term({{0.5}}, "1", "1", true), -1); },
                 {"infinitely many", "-0.693"});
  expect_refusal([] { roots(shipped("oscillator"), 0); }, {"one point", "900"});
}

}  // namespace
}  // namespace rightmost::test
