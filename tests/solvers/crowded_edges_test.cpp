#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cmath>

#include <random>

#include "support/platoon.hpp"

namespace rightmost::test {
namespace {

/// A study whose method has no chance to converge, so that the count must find the roots itself.
Map counted_alone(Study study) {
  return map(study.set("solver", "{method: delay-pra, max_iterations: 1, spot_checks: 0}"));
}

/// Vehicles that all differ a little in their damping, so that no two modes decouple.
Study uneven_platoon(int vehicles) {
  std::vector<Matrix::Entry> dampers;
  dampers.reserve(vehicles);
  for (int i = 0; i < 2 * vehicles; ++i) dampers.push_back({i, i, -0.05 * (1 + std::sin(i * i))});
  return platoon(vehicles).add_term(Matrix::sparse(2L * vehicles, 2L * vehicles, dampers), "1",
                                    "0.1");
}

TEST(CrowdedEdges, SparseCountsFindTheRootOfTheGenerator) {
  Study study = uneven_platoon(40).sweep("kd", {0.3, 1.2}).fix("tau", 0.4);
  const Map found = counted_alone(study);
  EXPECT_EQ(found.summary().verified, 2);
  EXPECT_NE(check(study).plan[0].find("sparse factorizations"), std::string::npos);
  expect_same_map(found, map(study.set("solver", "{method: pointwise, verify: false}")), 1e-8);
}

TEST(CrowdedEdges, TheirEndIsFoundInAnyUnitOfTime) {
  std::mt19937 random(2);
  std::uniform_real_distribution<double> uniform;
  for (const double unit : {1.0, 1e-6, 1e4, 1.0}) {
    const int vehicles = 160 + static_cast<int>(100 * uniform(random));
    const double kd = 0.2 + 1.4 * uniform(random);
    const double tau = 0.3 + 0.2 * uniform(random);
    const Map found = counted_alone(platoon(vehicles, unit).fix("kd", kd).fix("tau", tau / unit));
    SCOPED_TRACE(fmt::format("{} vehicles, kd {}, tau {}, unit {}", vehicles, kd, tau, unit));
    EXPECT_STREQ(to_string(found.points()[0].status), "verified");
    EXPECT_NEAR(found.points()[0].real / unit, platoon_root(vehicles, kd, tau).real(), 1e-10);
  }
}

TEST(CrowdedEdges, AllPointsOfAPlatoonAreProven) {
  Study study = platoon(160).sweep("kd", 1.0, 1.2, 42).fix("tau", 0.324);
  const Map found = map(study);
  EXPECT_EQ(found.summary().verified, 42);
  for (int point = 0; point < 42; point += 3) {
    EXPECT_NEAR(found.points()[point].real,
                platoon_root(160, found.parameters(point)[0], 0.324).real(), 1e-10);
  }
}

}  // namespace
}  // namespace rightmost::test
