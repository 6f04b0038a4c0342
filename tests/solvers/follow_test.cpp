// Large matrix problems whose leading mode no one shift shows: closed forms throughout.

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <numbers>

#include "support/helpers.hpp"

namespace rightmost::test {
namespace {

using Entries = std::vector<Matrix::Entry>;

/// Adds `scale` times the second difference on `nodes` nodes, as a block at that row and column.
void add_second_difference(Entries& entries, int nodes, int row, int column, double scale) {
  for (int i = 0; i < nodes; ++i) {
    entries.push_back({row + i, column + i, -2 * scale});
    if (i == 0) continue;
    entries.push_back({row + i, column + i - 1, scale});
    entries.push_back({row + i - 1, column + i, scale});
  }
}

void add_identity(Entries& entries, int nodes, int row, int column, double scale) {
  for (int i = 0; i < nodes; ++i) entries.push_back({row + i, column + i, scale});
}

/// The best over the modes of the second difference of the larger root of s^2 - trace s + det.
Complex best_mode(int nodes,
                  const std::function<std::pair<double, double>(double)>& trace_and_det) {
  Complex best = -1e300;
  for (int k = 1; k <= nodes; ++k) {
    const auto [trace, det] = trace_and_det(laplace_eigenvalue(k, nodes, nodes + 1));
    const Complex root = trace / 2 + std::sqrt(Complex(trace * trace / 4 - det));
    if (root.real() > best.real()) best = root;
  }
  return best;
}

constexpr const char* kAlone = "{method: follow, verify: false}";

Study sparse_study(const std::string& solver = "{}") {
  Study study;
  return study.set("model.kind", "matrix").set("solver", solver);
}

TEST(Follow, EveryWaveNumberOfAPatternIsFound) {
  constexpr int kNodes = 120;
  Entries diffusion;
  add_second_difference(diffusion, kNodes, 0, 0, 1);
  add_second_difference(diffusion, kNodes, kNodes, kNodes, 10);
  Entries reaction;
  add_identity(reaction, kNodes, 0, 0, 1);
  add_identity(reaction, kNodes, 0, kNodes, 2);
  add_identity(reaction, kNodes, kNodes, 0, -2);
  add_identity(reaction, kNodes, kNodes, kNodes, -2.5);
  Study study = sparse_study().sweep("length", 0.1, 1.2, 160);
  study.add_term(Matrix::sparse(2 * kNodes, 2 * kNodes, diffusion), "1/length^2")
      .add_term(Matrix::sparse(2 * kNodes, 2 * kNodes, reaction));
  const Map found = map(study.set("solver", kAlone));
  expect_map(found, Status::converged, 1e-8, [](const Values& p) {
    return best_mode(kNodes, [&](double mode) {
      const double d = mode / (p[0] * p[0]);
      return std::pair(11 * d - 1.5, (d + 1) * (10 * d - 2.5) + 4);
    });
  });
}

/// x'' = L x - (0.01 + 0.02 (L + p)^2) x', whose least damped mode moves up the axis with p.
Study ringing_chain(int nodes) {
  Entries fixed;
  add_identity(fixed, nodes, 0, nodes, 1);
  add_second_difference(fixed, nodes, nodes, 0, 1);
  add_identity(fixed, nodes, nodes, nodes, -0.01);
  Entries second;
  add_second_difference(second, nodes, nodes, nodes, 1);
  // The five-point square of the second difference, entry by entry.
  for (const Matrix::Entry& left : second) {
    for (const Matrix::Entry& right : second) {
      if (left.column == right.row)
        fixed.push_back({left.row, right.column, -0.02 * left.value * right.value});
    }
  }
  Entries velocities;
  add_identity(velocities, nodes, nodes, nodes, 1);
  Study study = sparse_study(kAlone);
  return study.add_term(Matrix::sparse(2 * nodes, 2 * nodes, fixed))
      .add_term(Matrix::sparse(2 * nodes, 2 * nodes, second), "-0.04*p")
      .add_term(Matrix::sparse(2 * nodes, 2 * nodes, velocities), "-0.02*p^2");
}

Formula ringing_formula(int nodes) {
  return [=](const Values& p) {
    return best_mode(nodes, [&](double mode) {
      return std::pair(-0.01 - 0.02 * std::pow(mode + p[0], 2), -mode);
    });
  };
}

TEST(Follow, TheLeaderOfACrowdedEdgeIsFound) {
  expect_map(map(ringing_chain(150).sweep("p", 1, 3, 80)), Status::converged, 1e-8,
             ringing_formula(150));
}

TEST(Follow, AScanCoversAnEdgeTooLargeForLapack) {
  expect_map(map(ringing_chain(610).sweep("p", Values{2.7})), Status::converged, 1e-8,
             ringing_formula(610));
}

/// Velocities u and v with u + v = 0, which a pressure enforces: u' = (L + p) u + q and
/// v' = (3 L + p) v + q. That is index two, and the finite eigenvalues are those of 2 L + p.
Study constrained_flow(int nodes, double time_unit, double pressure_unit, const char* solver) {
  Entries state;
  add_second_difference(state, nodes, 0, 0, 100);
  add_second_difference(state, nodes, nodes, nodes, 300);
  Entries growth;
  Entries mass;
  for (const int velocity : {0, nodes}) {
    add_identity(state, nodes, velocity, 2 * nodes, pressure_unit);
    add_identity(state, nodes, 2 * nodes, velocity, 1 / pressure_unit);
    add_identity(growth, nodes, velocity, velocity, 1);
    add_identity(mass, nodes, velocity, velocity, time_unit);
  }
  const int size = 3 * nodes;
  Study study = sparse_study(solver);
  return study.add_term(Matrix::sparse(size, size, state))
      .add_term(Matrix::sparse(size, size, growth), "p")
      .define_matrix("E", Matrix::sparse(size, size, mass))
      .set("model.mass", "E");
}

TEST(Descriptor, IndexTwoHasItsFiniteEigenvalueInAnyUnits) {
  for (const int nodes : {4, 30, 90, 650}) {
    for (const auto& [time_unit, pressure_unit] : {std::pair(1.0, 1.0), {1e-12, 1e9}}) {
      for (const char* solver : {"{}", "{method: pointwise, verify: false}"}) {
        SCOPED_TRACE(
            fmt::format("{} nodes, units {} and {}, {}", nodes, time_unit, pressure_unit, solver));
        Study study = constrained_flow(nodes, time_unit, pressure_unit, solver);
        const Map found = map(study.sweep("p", -1, 2, 4));
        for (std::int64_t point = 0; point < 4; ++point) {
          const double expected =
              200 * laplace_eigenvalue(1, nodes, nodes + 1) + found.parameters(point)[0];
          EXPECT_NE(found.points()[point].status, Status::failed);
          EXPECT_NEAR(found.points()[point].real * time_unit, expected, 1e-8);
        }
      }
    }
  }
}

TEST(Descriptor, AMassMatrixMayBeSingularWithoutAnEmptyLine) {
  // Capacitors between the nodes of a chain and none to ground: E is the Laplacian of a path, and
  // A = -(p + E). The finite eigenvalues are -1 - p / e for its eigenvalues e other than 0.
  constexpr int kNodes = 260;
  Entries path{{0, 0, -1}, {kNodes - 1, kNodes - 1, -1}};
  add_second_difference(path, kNodes, 0, 0, -1);
  const Matrix laplacian = Matrix::sparse(kNodes, kNodes, path);
  Study study = sparse_study().sweep("p", 1, 2, 5);
  study.add_term(laplacian, "-1").add_term(tridiagonal(kNodes, 0, -1, 0), "p");
  const Map found = map(study.define_matrix("E", laplacian).set("model.mass", "E"));
  EXPECT_EQ(found.summary().method, "follow");
  expect_map(found, Status::converged, 1e-8, [](const Values& p) {
    return -1 - p[0] / (2 + 2 * std::cos(std::numbers::pi / kNodes));
  });
}

TEST(Follow, OtherTargetsHoldAndMisfitsAreRefused) {
  constexpr int kNodes = 650;
  const auto eigenvalue = [](int k) { return 200 * laplace_eigenvalue(k, kNodes, kNodes + 1); };
  Study study = constrained_flow(kNodes, 1, 1, "{method: follow}").sweep("p", 0, 0.01, 5);
  expect_map(map(study.set("target", "{nearest: -0.45}")), Status::converged, 1e-8,
             [&](const Values& p) { return eigenvalue(10) + p[0]; });
  expect_map(map(study.set("target", "leftmost")), Status::converged, 1e-8,
             [&](const Values& p) { return eigenvalue(kNodes) + p[0]; });
  expect_refusal(
      "{model: {kind: matrix, terms: [{matrix: [[1]]}]}, target: dominant, solver: {method: "
      "follow}}",
      {"follow does not fit", "dominant"});
  expect_refusal(
      "{model: {kind: delay, terms: [{matrix: [[1]], delay: 1}]}, solver: {method: follow}}",
      {"follow does not fit", "delay system"});
}

}  // namespace
}  // namespace rightmost::test
