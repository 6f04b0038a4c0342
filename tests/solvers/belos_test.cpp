#include "solvers/linear/belos.hpp"

#include <gtest/gtest.h>

#include <limits>

namespace rightmost::detail {
namespace {

TEST(Belos, ABreakdownNeverPassesForASolution) {
  constexpr int kRows = 20;
  const Layout layout({}, kRows);
  const OperatorPtr identity =
      make_sparse_operator(SparseMatrix::identity(kRows, {0, kRows}), layout);
  const OperatorPtr broken =
      make_blockwise_operator(Matrix::Constant(1, 1, std::numeric_limits<double>::quiet_NaN()));
  const MultiVector b = MultiVector::random(layout, 2, 1);
  for (const bool exact : {true, false}) {
    const LinearSolution failed = solve_with_belos({identity, broken, exact}, b, 1e-8, {});
    EXPECT_FALSE(failed.converged);
    EXPECT_FALSE(failed.x.norms().allFinite());
    const LinearSolution solved = solve_with_belos({identity, identity, exact}, b, 1e-8, {});
    EXPECT_TRUE(solved.converged);
    EXPECT_LT((solved.x.to_host() - b.to_host()).norm(), 1e-12);
  }
}

}  // namespace
}  // namespace rightmost::detail
