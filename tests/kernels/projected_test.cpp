// The kernels of PRA and the work on its long vectors, against their plain references.

#include <random>

#include "kernels/lanes.hpp"
#include "solvers/dense/low_rank.hpp"
#include "solvers/pra/pencil_batch.hpp"
#include "solvers/pra/projection.hpp"
#include "solvers/pra/search_space.hpp"
#include "solvers/roots/inverse_iteration.hpp"
#include "solvers/trilinos_lock.hpp"
#include "yaml/study_reader.hpp"

namespace rightmost::detail {
namespace {

Matrix normal_matrix(Index rows, Index columns, unsigned seed) {
  std::mt19937 random(seed);
  std::normal_distribution<double> normal;
  return Matrix::NullaryExpr(rows, columns, [&] { return normal(random); });
}

SparseMatrix entries_of(const Matrix& dense) {
  SparseMatrix sparse{static_cast<int>(dense.rows()), {}};
  for (int row = 0; row < sparse.size; ++row) {
    for (int column = 0; column < sparse.size; ++column) {
      if (dense(row, column) != 0) sparse.entries.push_back({row, column, dense(row, column)});
    }
  }
  return sparse;
}

/// A_0 + w_0 A_1 + w_1 A_2 - s M on a random subspace.
struct RandomProjection {
  RandomProjection(Index dimension, bool has_mass) {
    const Index size = dimension + 3;
    family.layout = Layout({}, size);
    const auto add = [&](const Matrix& matrix, const Expression& coefficient, bool derivative) {
      family.members.push_back(
          {make_sparse_operator(entries_of(matrix), family.layout), coefficient, {}, derivative});
    };
    add(normal_matrix(size, size, 1), Expression(1), false);
    add(normal_matrix(size, size, 2), Expression::parameter(0), false);
    add(normal_matrix(size, size, 3), Expression::parameter(1), false);
    if (has_mass) {
      add(Matrix::Identity(size, size) + 0.02 * normal_matrix(size, size, 4), Expression(-1), true);
    } else {
      family.members.push_back({nullptr, Expression(-1), {}, true});
    }
    space.emplace(family).append(MultiVector::random(family.layout, dimension, 5), dimension);
  }

  [[nodiscard]] DelaySystem system_at(std::span<const double> values) const {
    DelaySystem system(space->dimension());
    for (Index i = 0; i < family.count(); ++i) {
      system.slot(0, family.members[i].derivative) +=
          family.members[i].coefficient(values) * space->projected(i);
    }
    return system;
  }

  TrilinosLock lock;
  AffineFamily family;
  std::optional<SearchSpace> space;
};

TEST_P(AtEachWidth, EveryEigenvalueOfAPencilIsFollowedAsByPlainIteration) {
  constexpr Index kPoints = 7;
  std::vector<double> values;
  for (Index point = 0; point < kPoints; ++point)
    values.insert(values.end(), {1e-4 * static_cast<double>(point), 0.5});
  const PointValues path{values, kPoints};
  for (const Index dimension : {1, 2, 7, 15, 24}) {
    const RandomProjection projection(dimension, dimension % 2 == 0);
    ReducedPencil pencil(*projection.space, 1e-10);
    pencil.move_to(path.at(0));
    for (const Complex value : pencil.spectrum()) {
      const ComplexVector start = equidistributed(dimension).normalized();
      FactoredPair pair{value, start, start};
      ASSERT_TRUE(pencil.inverse_iteration(value, pair));
      PencilBatch batch;
      batch.run(pencil, pair, path, 1, 0, lanes());
      for (Index point = 1; point < kPoints; ++point) {
        ASSERT_TRUE(batch.holds(point) && batch.take(point, pair)) << dimension << value;
        const DelaySystem system = projection.system_at(path.at(point));
        EXPECT_LT(modulus(pair.value - residual_inverse_iteration(system, value).value()), 1e-10);
        ComplexMatrix matrix;
        system.evaluate(pair.value, matrix);
        EXPECT_LT((matrix * pair.right).norm(), 1e-10);
        EXPECT_NEAR(pair.mass, multiply(system.taps[0].rate, pair.right).norm(), 1e-13);
      }
      EXPECT_FALSE(batch.holds(kPoints));
    }
  }
}

TEST_P(AtEachWidth, APointTooFarForTheOldFactorsIsLeftToTheHost) {
  const RandomProjection projection(20, false);
  const std::vector<double> values{0, 0, 1e-4, 0, 30, 0};
  const PointValues path{values, 3};
  ReducedPencil pencil(*projection.space, 1e-10);
  pencil.move_to(path.at(0));
  const ComplexVector start = equidistributed(20).normalized();
  FactoredPair pair{0, start, start};
  ASSERT_TRUE(pencil.inverse_iteration(pencil.spectrum()[0], pair));
  PencilBatch batch;
  batch.run(pencil, pair, path, 1, 0, lanes());
  EXPECT_TRUE(batch.take(1, pair));
  EXPECT_FALSE(batch.take(2, pair));
}

TEST_P(AtEachWidth, ResidualNormsAreThoseOfThePlainProduct) {
  const RandomProjection projection(20, true);
  // A run of real pairs, then mixed ones, some from before the space grew.
  RitzPairs pairs(53);
  for (unsigned i = 0; i < pairs.size(); ++i) {
    const Complex unit(0, i >= 24 && i % 3 == 0 ? 1 : 0);
    const Index length = 20 - i % 2;
    pairs[i].vector = normal_matrix(length, 1, i) + unit * normal_matrix(length, 1, 100 + i);
    pairs[i].weights = normal_matrix(4, 1, 200 + i) + unit * normal_matrix(4, 1, 300 + i);
  }
  const Vector norms = residual_norms(*projection.space, pairs, lanes());
  for (Index i = 0; i < norms.size(); ++i)
    EXPECT_NEAR(norms[i], sketched_residual(*projection.space, pairs[i]).norm(), 1e-13 * norms[i]);
}

/// The wanted eigenvalue is the parameter. Following overlooks its rise, and is lost at one point.
class OverlookedBranch final : public ProjectedProblem {
 public:
  RitzPairs solve(std::span<const double> values, const RitzPairs& /*previous*/) override {
    return {{values[0], ComplexVector::Ones(1), ComplexVector::Zero(4)}};
  }
  RitzPairs refine(std::span<const double> /*values*/, std::span<const RitzPair> /*old*/) override {
    return {};
  }
  std::optional<RitzPair> follow(const PointValues& /*path*/, Index point) override {
    if (point == 5) return std::nullopt;
    return solve(std::array{0.0}, {})[0];
  }
  void keep_following(const RitzPairs& /*kept*/) override {}
};

TEST(Continuation, ConfirmsAStretchThatEndsWhereABranchIsLost) {
  const RandomProjection projection(1, false);
  const ProjectionFactory problems = [](const auto&) {
    return std::make_unique<OverlookedBranch>();
  };
  const ParameterSet parameters =
      read_study(
          Document::from_text("{parameters: {p: {from: 0, to: 9, points: 10}}, model: {kind: "
                              "matrix, terms: [{matrix: [[p]]}]}}",
                              "", {}))
          .problem.parameters;
  PraSettings settings;
  settings.tolerance = 1e-9;
  const std::vector<Index> points{0, 1, 2, 3, 4, 5, 6, 7, 8, 9};
  const RitzPairs pairs =
      Projection{*projection.space, problems, parameters, settings}.wanted_pairs(points, nullptr);
  for (const Index point : points) EXPECT_EQ(pairs[point].value.real(), point);
}

TEST(LongVectors, TheirProductsAreThoseOfTheBlasOnAnyThreads) {
  for (const auto& [rows, many, few] :
       std::vector<std::array<Index, 3>>{{1, 1, 1}, {7, 5, 2}, {515, 8, 3}, {9001, 11, 7}}) {
    const Matrix a = normal_matrix(rows, many, 1);
    const Matrix b = normal_matrix(rows, few, 2);
    const Matrix x = normal_matrix(many, few, 3);
    std::vector<Matrix> inner;
    for (const int threads : {1, 2}) {
      const ThreadBudget budget(threads);
      const auto lock = lock_trilinos();
      const Layout layout({}, rows);
      const MultiVector long_a = MultiVector::from_host(layout, a);
      MultiVector long_b = MultiVector::from_host(layout, b);
      inner.push_back(long_a.inner(long_b));
      long_b.add_product(-2, long_a, x);
      EXPECT_TRUE(long_b.to_host().isApprox(b - 2 * a * x, 1e-14));
    }
    EXPECT_TRUE(inner[0].isApprox(a.transpose() * b, 1e-13));
    EXPECT_EQ(inner[0], inner[1]);
  }
}

}  // namespace
}  // namespace rightmost::detail
