#include "solvers/roots/slow_modes.hpp"

#include <gtest/gtest.h>

#include <Eigen/QR>
#include <random>

#include "support/helpers.hpp"

namespace rightmost::test {
namespace {

using detail::DelaySystem;

/// x' = A x + B x(t - 1), which is triangular in hidden coordinates, with these diagonals.
DelaySystem hidden_triangle(const Values& rates, const Values& gains, std::mt19937& random) {
  const auto size = std::ssize(rates);
  std::normal_distribution<double> normal;
  const auto draw = [&] {
    return Eigen::MatrixXd::NullaryExpr(size, size, [&] { return normal(random); }).eval();
  };
  const Eigen::MatrixXd basis = Eigen::HouseholderQR<Eigen::MatrixXd>(draw()).householderQ();
  DelaySystem system(size);
  for (const double delay : {0.0, 1.0}) {
    Eigen::MatrixXd triangle = (0.05 * draw()).triangularView<Eigen::StrictlyUpper>();
    for (int i = 0; i < size; ++i) triangle(i, i) = (delay == 0 ? rates : gains)[i];
    system.slot(delay, false) = basis * triangle * basis.transpose();
  }
  system.slot(0, true) = -Eigen::MatrixXd::Identity(size, size);
  return system;
}

TEST(SlowModesProperty, TheLeadingRootIsRightOrThereIsNone) {
  constexpr int kSize = 30;
  std::mt19937 random(5);
  std::uniform_real_distribution<double> uniform(-2, 2);
  int answered = 0;
  for (int trial = 0; trial < 40; ++trial) {
    Values rates(kSize);
    Values gains(kSize);
    for (int i = 0; i < kSize; ++i) {
      rates[i] = -1.0 - 3 * i * i;
      // In some trials a gain so high that a stiff mode leads.
      gains[i] = trial % 4 == 0 && i == 12 ? -4000 : uniform(random);
    }
    const DelaySystem system = hidden_triangle(rates, gains, random);
    double wanted = -1e9;
    for (int i = 0; i < 15; ++i)
      wanted = std::max(wanted, scalar_root(rates[i], gains[i], 1).real());
    const Complex guess = scalar_root(rates[0], gains[0], 1);
    const std::vector<Complex> found = detail::SlowModeSearch().leading_roots(system, {&guess, 1});
    if (found.empty()) continue;
    ++answered;
    EXPECT_NEAR(found[0].real(), wanted, 1e-9) << trial;
  }
  EXPECT_GE(answered, 15);
}

}  // namespace
}  // namespace rightmost::test
