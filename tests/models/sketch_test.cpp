#include <gtest/gtest.h>

#include <random>

#include "models/tpetra/multi_vector.hpp"
#include "solvers/trilinos_lock.hpp"

namespace rightmost::detail {
namespace {

TEST(SketchProperty, KeepsTheNormOfSmoothRoughAndSpikyVectors) {
  constexpr Index kRows = 9000;
  constexpr Index kColumns = 400;
  std::mt19937 random(3);
  std::normal_distribution<double> normal;
  Matrix vectors = Matrix::Zero(kRows, kColumns);
  for (Index j = 0; j < kColumns; ++j) {
    const auto place = static_cast<Index>(random() % 100);
    for (Index i = 0; i < kRows; ++i) {
      if (j % 4 == 0) vectors(i, j) = std::cos(1e-4 * static_cast<double>(i * j));
      if (j % 4 == 1) vectors(i, j) = normal(random);
      // A line of a grid, and a pair that could cancel.
      if (j % 4 == 2 && i % 128 == place) vectors(i, j) = 1;
      if (j % 4 == 3 && (i == place || i == place + 256)) vectors(i, j) = 1;
    }
  }
  const auto lock = lock_trilinos();
  const Matrix sketch = MultiVector::from_host(Layout({}, kRows), vectors).sketch();
  ASSERT_EQ(sketch.rows(), 256);
  const Eigen::ArrayXd errors =
      sketch.colwise().norm().array() / vectors.colwise().norm().array() - 1;
  EXPECT_LT(errors.abs().maxCoeff(), 0.25);
  EXPECT_LT(std::sqrt(errors.square().mean()), 0.05);

  const Matrix few = vectors.topLeftCorner(256, 3);
  EXPECT_EQ(MultiVector::from_host(Layout({}, 256), few).sketch(), few);
}

}  // namespace
}  // namespace rightmost::detail
