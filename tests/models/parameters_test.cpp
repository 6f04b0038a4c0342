#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <set>

#include "models/parameter_set.hpp"
#include "models/sampling.hpp"
#include "support/helpers.hpp"

namespace rightmost::detail {
namespace {

TEST(Grid, HasTheValuesOneWouldType) {
  EXPECT_EQ(spaced_values(0, 1, 11, false),
            (std::vector{0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0}));
  EXPECT_EQ(spaced_values(1, 1000, 4, true), (std::vector{1.0, 10.0, 100.0, 1000.0}));
}

TEST(GridProperty, TheWalkVisitsEveryPointByUnitSteps) {
  std::mt19937 random(4);
  for (int trial = 0; trial < 50; ++trial) {
    ParameterSet parameters;
    for (unsigned axis = 0, axes = 1 + random() % 4; axis < axes; ++axis) {
      const auto length = static_cast<Index>(1 + random() % 5);
      parameters.add_axis({{parameters.add("p", 0)},
                           {spaced_values(0, static_cast<double>(length - 1), length, false)},
                           {},
                           false});
    }
    std::set<Index> visited{parameters.walk(0)};
    for (Index step = 1; step < parameters.size(); ++step) {
      const auto from = parameters.values_at(parameters.walk(step - 1));
      const auto to = parameters.values_at(parameters.walk(step));
      double distance = 0;
      for (std::size_t i = 0; i < from.size(); ++i) distance += std::abs(from[i] - to[i]);
      ASSERT_EQ(distance, 1);
      visited.insert(parameters.walk(step));
    }
    ASSERT_EQ(std::ssize(visited), parameters.size());
  }
}

TEST(SobolProperty, EveryCellOfANetHoldsOnePoint) {
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    const auto columns = sobol_sample({{}, {}}, 256, seed);
    std::set<std::pair<int, int>> cells;
    for (int i = 0; i < 256; ++i)
      cells.emplace(static_cast<int>(16 * columns[0][i]), static_cast<int>(16 * columns[1][i]));
    ASSERT_EQ(cells.size(), 256);
    ASSERT_NE(columns, sobol_sample({{}, {}}, 256, seed + 1));
    std::vector<Index> path = short_path_through(columns);
    std::sort(path.begin(), path.end());
    ASSERT_EQ(std::unique(path.begin(), path.end()) - path.begin(), 256);
  }
}

TEST(Uncertainty, StatisticsOfANormalAbscissaLieWithinTheirErrors) {
  const Statistics found = test::map_of(
                               "{parameters: {a: {normal: [-1, 0.5]}}, samples: 4096, model: "
                               "{kind: delay, terms: [{matrix: [[a]]}]}}")
                               .summary()
                               .statistics;
  EXPECT_NEAR(found.mean, -1, 3 * found.mean_error);
  EXPECT_NEAR(found.deviation, 0.5, 3 * found.deviation_error);
  EXPECT_NEAR(found.unstable_fraction, std::erfc(std::sqrt(2.0)) / 2,
              3 * found.unstable_fraction_error);
  EXPECT_EQ(found.quantiles[5].probability, 0.95);
  EXPECT_NEAR(found.quantiles[5].value, -1 + 0.5 * 1.6448536269514722,
              3 * found.quantiles[5].error);
  EXPECT_LT(std::max({found.mean_error, found.deviation_error, found.unstable_fraction_error,
                      found.quantiles[5].error}),
            3e-3);
}

TEST(Uncertainty, TheOscillatorHasItsKnownMoments) {
  const Statistics found = map(test::shipped("oscillator_design")).summary().statistics;
  EXPECT_NEAR(found.mean, -0.15896, 1e-5);
  EXPECT_NEAR(found.deviation, 0.02840, 1e-5);
}

}  // namespace
}  // namespace rightmost::detail
