#include "plugin/slow_run.hpp"

#include <gtest/gtest.h>

#include <functional>
#include <vector>

namespace rightmost::detail {
namespace {

/// What the watch says over 20 seconds of a run with that progress, and when.
std::vector<std::pair<int, std::string>> forecasts(const std::function<double(double)>& done) {
  SlowRunWatch watch;
  std::vector<std::pair<int, std::string>> said;
  for (int second = 0; second <= 20; ++second) {
    if (const auto forecast = watch.update(second, done(second)))
      said.emplace_back(second, *forecast);
  }
  return said;
}

TEST(SlowRun, IsAnnouncedOnceAndEarly) {
  using Said = std::vector<std::pair<int, std::string>>;
  EXPECT_EQ(forecasts([](double t) { return t / 604; }),
            (Said{{4, "this run needs about 10 min more"}}));
  EXPECT_EQ(forecasts([](double) { return 0; }), (Said{{7, "no end is in sight after 7 s"}}));
  EXPECT_EQ(forecasts([](double t) { return t / 25; }), Said());
}

}  // namespace
}  // namespace rightmost::detail
