#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "models/interval.hpp"

namespace rightmost::test {
namespace {

TEST(Intervals, HoldTheResultOfEveryOperationOnTheirMembers) {
  using detail::Interval;
  std::mt19937 random(1);
  std::uniform_real_distribution<double> unit(-1, 1);
  const auto draw = [&] {
    const double centre = unit(random) * std::pow(10, 20 * unit(random));
    const double radius = std::abs(centre) * std::pow(10, 9 * unit(random) - 8);
    return Interval{centre - radius, centre + radius};
  };
  const auto holds = [](Interval range, long double x) {
    return range.low <= x && x <= range.high;
  };
  for (int trial = 0; trial < 20'000; ++trial) {
    const Interval a = draw();
    const Interval b = draw();
    const long double x = trial % 2 == 0 ? a.low : a.high;
    const long double y = trial % 4 < 2 ? b.low : b.high;
    ASSERT_TRUE(holds(a + b, x + y) && holds(a * b, x * y) && holds(a / b, x / y)) << trial;
    ASSERT_TRUE(holds(Interval::around(a.ball()), x)) << trial;
  }
}

TEST(Intervals, ANumberIsAPointOnlyIfItsDecimalIsExact) {
  EXPECT_TRUE(detail::as_written(0.125).is_point());
  EXPECT_LT(detail::as_written(0.1).low, 0.1L);
  EXPECT_GT(detail::as_written(0.1).high, 0.1L);
}

}  // namespace
}  // namespace rightmost::test
