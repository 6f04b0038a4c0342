#include <fmt/core.h>
#include <gtest/gtest.h>

#include <Eigen/LU>
#include <numeric>
#include <random>

#include "solvers/dense/band_matrix.hpp"
#include "support/platoon.hpp"

namespace rightmost::test {
namespace {

TEST(BandProperty, TheInverseAndItsGramMatrixAreThoseOfDenseAlgebra) {
  std::mt19937 random(3);
  std::normal_distribution<double> normal;
  for (int trial = 0; trial < 60; ++trial) {
    const int size = 1 + trial % 23;
    const int width = 1 + trial % 5;
    detail::BandMatrix band;
    band.reset(size, width);
    Eigen::MatrixXcd dense = Eigen::MatrixXcd::Zero(size, size);
    for (int i = 0; i < size; ++i) {
      for (int j = std::max(i - width, 0); j <= band.last(i, 1); ++j)
        band(i, j) = dense(i, j) = {normal(random), normal(random)};
    }
    const Eigen::MatrixXcd inverse = dense.inverse();
    const Eigen::MatrixXcd gram = inverse * inverse.adjoint();

    detail::BandMatrix copy = band;
    detail::BandMatrix transposed;
    const double angle = invert_in_band(copy, transposed);
    EXPECT_NEAR(std::arg(std::polar(1.0, angle) / dense.determinant()), 0, 1e-11) << trial;
    detail::BandMatrix product;
    gram_of_inverse(band, product);
    for (int i = 0; i < size; ++i) {
      for (int j = std::max(i - width, 0); j <= band.last(i, 1); ++j)
        ASSERT_LE(std::abs(transposed(i, j) - inverse(j, i)), 1e-11 * inverse.norm()) << trial;
      for (int j = std::max(i - 2 * width, 0); j <= band.last(i, 2); ++j)
        ASSERT_LE(std::abs(product(i, j) - gram(i, j)), 1e-11 * gram.norm()) << trial;
    }
  }
}

/// A study whose method has no chance to converge, so that the count must find the roots itself.
Map counted_alone(Study study) {
  return map(study.set("solver", "{method: delay-pra, max_iterations: 1, spot_checks: 0}"));
}

TEST(BandProperty, ShuffledRandomChainsHaveTheRootsOfTheDenseCount) {
  std::mt19937 random(8);
  std::normal_distribution<double> normal;
  for (int trial = 0; trial < 12; ++trial) {
    const int size = 30 + trial;
    std::vector<int> place(size);
    std::iota(place.begin(), place.end(), 0);
    std::shuffle(place.begin(), place.end(), random);
    Study study;
    for (const char* delay : {"0", "0.7", "1.9"}) {
      std::vector<Matrix::Entry> entries;
      for (int i = 0; i < size; ++i) {
        for (int j = std::max(i - 1 - trial % 2, 0); j <= std::min(i + 1, size - 1); ++j)
          entries.push_back({place[i], place[j], 0.3 * normal(random) - (i == j ? trial % 3 : 0)});
      }
      study.add_term(Matrix::sparse(size, size, entries), "1", delay);
    }
    SCOPED_TRACE(trial);
    const Map found = counted_alone(study);
    EXPECT_EQ(found.summary().converged, 1);
    expect_same_map(found, map(study.set("solver.method", "track")), 1e-10);
  }
}

TEST(BandProperty, AloneFindsTheEndOfACrowdInAnyUnitOfTime) {
  std::mt19937 random(2);
  std::uniform_real_distribution<double> uniform;
  for (const double unit : {1.0, 1e-6, 1e4, 1.0}) {
    const int vehicles = 160 + static_cast<int>(100 * uniform(random));
    const double kd = 0.2 + 1.4 * uniform(random);
    const double tau = 0.3 + 0.2 * uniform(random);
    const Map found = counted_alone(platoon(vehicles, unit).fix("kd", kd).fix("tau", tau / unit));
    SCOPED_TRACE(fmt::format("{} vehicles, kd {}, tau {}, unit {}", vehicles, kd, tau, unit));
    EXPECT_STREQ(to_string(found.points()[0].status), "converged");
    EXPECT_NEAR(found.points()[0].real / unit, platoon_root(vehicles, kd, tau).real(), 1e-10);
  }
}

TEST(BandCount, AllPointsAreCountedWhereTheEdgeIsCrowded) {
  // Too many points to be counted for being cheap.
  Study study = platoon(160).sweep("kd", 1.0, 1.2, 42).fix("tau", 0.324);
  const Map found = map(study.set("solver.spot_checks", 0));
  EXPECT_EQ(found.summary().converged, 42);
  for (int point = 0; point < 42; point += 3) {
    EXPECT_NEAR(found.points()[point].real,
                platoon_root(160, found.parameters(point)[0], 0.324).real(), 1e-10);
  }
}

TEST(BandCount, OnlyAFewPointsOfALargeEasyMapAreCounted) {
  Study study;
  study.sweep("b", -1, 0.5, 400).add_term(tridiagonal(1000, 1, -2, 1), "(1001/pi)^2");
  const Summary summary = map(study.add_term(tridiagonal(1000, 0, 1, 0), "b", "0.8")).summary();
  EXPECT_EQ(summary.converged, 400);
}

}  // namespace
}  // namespace rightmost::test
