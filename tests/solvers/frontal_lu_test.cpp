#include "solvers/linear/supernodal/frontal_lu.hpp"

#include <gtest/gtest.h>

#include <random>

#include "solvers/linear/exact_inverse.hpp"
#include "solvers/trilinos_lock.hpp"

namespace rightmost::detail {
namespace {

/// A sparse matrix with an unsymmetric pattern, repeated entries and rows in any units.
template <class Scalar>
struct RandomSparse {
  RandomSparse(int size, int per_row, std::mt19937& random) : dense(Dense::Zero(size, size)) {
    std::normal_distribution<double> normal;
    const auto add = [&](int row, int column, double weight) {
      Scalar value = weight;
      if constexpr (std::is_same_v<Scalar, Complex>) value *= std::polar(1.0, normal(random));
      pattern.push_back({row, column});
      entries.push_back(value);
      dense(row, column) += value;
    };
    for (int row = 0; row < size; ++row) {
      const double unit = std::pow(10, 5 * normal(random));
      add(row, row, unit * (2 + per_row));
      for (int i = 0; i < per_row; ++i)
        add(row, static_cast<int>(random() % size), unit * normal(random));
    }
  }

  using Dense = typename FrontalLu<Scalar>::Dense;
  std::vector<FrontTree::Place> pattern;
  std::vector<Scalar> entries;
  Dense dense;
};

template <class Scalar>
void expect_small_residuals() {
  std::mt19937 random(1);
  for (int trial = 0; trial < 60; ++trial) {
    const int size = 1 + static_cast<int>(random() % 200);
    const RandomSparse<Scalar> a(size, trial % 6, random);
    const auto lu =
        FrontalLu<Scalar>::factor(std::make_shared<FrontTree>(size, a.pattern), a.entries);
    ASSERT_TRUE(lu) << trial;
    const typename FrontalLu<Scalar>::Dense x = Matrix::Random(size, 1 + trial % 5).cast<Scalar>();
    auto solved = (a.dense * x).eval();
    lu->solve_in_place(solved);
    EXPECT_TRUE(solved.isApprox(x, 1e-11)) << trial;
  }
}

TEST(FrontalLuProperty, SolvesRealSystems) { expect_small_residuals<double>(); }

TEST(FrontalLuProperty, SolvesComplexSystems) { expect_small_residuals<Complex>(); }

TEST(FrontalLu, ExchangesRowsInsideAFrontAndRefusesASingularOne) {
  const auto tree =
      std::make_shared<FrontTree>(2, std::vector<FrontTree::Place>{{0, 0}, {0, 1}, {1, 0}, {1, 1}});
  Matrix x = Eigen::Vector2d(2, 7);
  FrontalLu<double>::factor(tree, std::vector{0.0, 1.0, 1.0, 3.0}).value().solve_in_place(x);
  EXPECT_TRUE(x.isApprox(Eigen::Vector2d(1, 2)));
  EXPECT_FALSE(FrontalLu<double>::factor(tree, std::vector{1.0, 2.0, 2.0, 4.0}));
}

TEST(FrontalLu, RefusesFactorsThatGrow) {
  // Each pivot on this cycle doubles the entries in its last row or column.
  constexpr int kSize = 200;
  std::vector<FrontTree::Place> pattern;
  std::vector<double> entries;
  for (int row = 0; row < kSize; ++row) {
    pattern.insert(pattern.end(), {{row, row}, {row, (row + 1) % kSize}});
    entries.insert(entries.end(), {1, 2});
  }
  EXPECT_FALSE(FrontalLu<double>::factor(std::make_shared<FrontTree>(kSize, pattern), entries));
}

TEST(ExactInverses, PivotFreelyWhereTheFrontsCannot) {
  // A cycle without a diagonal, too long for one front.
  constexpr int kSize = 200;
  SparseMatrix cycle{kSize, {}};
  std::vector<FrontTree::Place> pattern;
  for (int row = 0; row < kSize; ++row) {
    cycle.entries.push_back({row, (row + 1) % kSize, 2});
    pattern.push_back({row, (row + 1) % kSize});
  }
  EXPECT_FALSE(FrontalLu<double>::factor(std::make_shared<FrontTree>(kSize, pattern),
                                         std::vector(kSize, 2.0)));
  const auto lock = lock_trilinos();
  SparseMatrix diagonal{kSize, {}};
  diagonal.add(3, SparseMatrix::identity(kSize, {0, kSize}));
  ExactInverses inverses;
  for (const SparseMatrix& matrix :
       {cycle, real_equivalent(cycle, cycle), real_equivalent(diagonal, cycle)}) {
    const Layout layout = Layout({}, kSize).with_rows_per_state(matrix.size / kSize);
    const MultiVector x = MultiVector::random(layout, 2, 1);
    const MultiVector b = make_sparse_operator(matrix, layout)->apply(x);
    EXPECT_TRUE(inverses.of(matrix, layout)->apply(b).to_host().isApprox(x.to_host(), 1e-10));
  }
}

TEST(ExactInverses, SolveALargeRandomCascadeWithoutFill) {
  // Its fronts would take tens of gigabytes.
  constexpr int kSize = 150'000;
  std::mt19937 random(1);
  SparseMatrix cascade = SparseMatrix::identity(kSize, {0, kSize});
  for (int row = 1; row < kSize; ++row) {
    for (int link = 0; link < 4; ++link)
      cascade.entries.push_back({row, static_cast<int>(random() % row), 0.1});
  }
  cascade.compress();
  const auto lock = lock_trilinos();
  const Layout layout({}, kSize);
  const MultiVector x = MultiVector::random(layout, 1, 1);
  const MultiVector b = make_sparse_operator(cascade, layout)->apply(x);
  EXPECT_TRUE(ExactInverses().of(cascade, layout)->apply(b).to_host().isApprox(x.to_host(), 1e-12));
}

}  // namespace
}  // namespace rightmost::detail
