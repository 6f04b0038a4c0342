#include "solvers/pra/tensor_train.hpp"

#include <gtest/gtest.h>

#include <random>

#include "solvers/dense/lapack.hpp"
#include "solvers/dense/low_rank.hpp"
#include "solvers/pra/compression.hpp"

namespace rightmost::detail {
namespace {

struct RandomTensor {
  std::vector<Index> modes;
  Index points = 1;

  explicit RandomTensor(std::mt19937& random) : modes(1 + random() % 4) {
    for (Index& mode : modes) points *= mode = static_cast<Index>(1 + random() % 5);
  }

  /// A smooth function of the position, so that its singular values decay.
  [[nodiscard]] ComplexMatrix smooth(Index rows, double phase) const {
    ComplexMatrix columns(rows, points);
    for (Index point = 0; point < points; ++point) {
      double sum = phase;
      Index rest = point;
      for (const Index mode : modes) {
        sum += 0.1 * static_cast<double>(rest % mode * mode);
        rest /= mode;
      }
      for (Index row = 0; row < rows; ++row)
        columns(row, point) = 1.0 / Complex(1 + static_cast<double>(row) + sum, sum);
    }
    return columns;
  }
};

TEST(TensorTrainProperty, DecompositionAndRoundingKeepToTheirTolerance) {
  std::mt19937 random(5);
  for (int trial = 0; trial < 40; ++trial) {
    const RandomTensor tensor(random);
    const ComplexMatrix full = tensor.smooth(6, 0.3);
    for (const double tolerance : {1e-2, 1e-6, 1e-13}) {
      const TensorTrain direct = TensorTrain::decompose(full, tensor.modes, tolerance);
      ASSERT_LE((direct.full() - full).norm(), tolerance * full.norm());
      TensorTrain rounded = TensorTrain::decompose(full, tensor.modes, 0);
      rounded.round(tolerance);
      ASSERT_LE((rounded.full() - full).norm(), tolerance * full.norm());
      ASSERT_EQ(rounded.ranks(), direct.ranks());
    }
  }
}

TEST(TensorTrainProperty, TheHadamardProductStacksTheWeightedVectors) {
  std::mt19937 random(6);
  for (int trial = 0; trial < 40; ++trial) {
    const RandomTensor tensor(random);
    std::vector<Matrix> factors;
    Matrix weights = Matrix::Ones(3, tensor.points);
    Index stride = 1;
    for (const Index mode : tensor.modes) {
      Matrix& factor = factors.emplace_back(3, mode);
      for (double& entry : factor.reshaped()) entry = std::normal_distribution<double>()(random);
      for (Index point = 0; point < tensor.points; ++point)
        weights.col(point).array() *= factor.col(point / stride % mode).array();
      stride *= mode;
    }
    const ComplexMatrix vectors = tensor.smooth(4, 1);
    ComplexMatrix expected(12, tensor.points);
    for (Index i = 0; i < 3; ++i)
      expected.middleRows(4 * i, 4) = vectors * weights.row(i).asDiagonal();

    const TensorTrain product =
        TensorTrain::decompose(vectors, tensor.modes, 0).hadamard(TensorTrain::separable(factors));
    ASSERT_LT((product.full() - expected).norm(), 1e-13 * expected.norm());
    ASSERT_NEAR(left_singular(product.column_factor()).values[0], left_singular(expected).values[0],
                1e-12 * expected.norm());
  }
}

TEST(Compression, ARealBasisHoldsComplexColumns) {
  std::mt19937 random(7);
  const ComplexMatrix columns = RandomTensor(random).smooth(30, 0.5);
  const Matrix basis = real_basis(columns, 1e-8);
  EXPECT_LT(basis.cols(), 20);
  EXPECT_LE((columns - multiply(basis * basis.transpose(), columns)).norm(), 1e-8 * columns.norm());
}

TEST(Compression, AligningThePhasesRestoresTheLowRank) {
  ComplexMatrix columns(2, 64);
  for (Index point = 0; point < 64; ++point)
    columns.col(point) << std::polar(1.0, static_cast<double>(point * point * point)), 0;
  EXPECT_GT(TensorTrain::decompose(columns, {8, 8}, 1e-10).ranks()[1], 4);
  align_phases(columns);
  EXPECT_EQ(TensorTrain::decompose(columns, {8, 8}, 1e-10).ranks()[1], 1);
}

}  // namespace
}  // namespace rightmost::detail
