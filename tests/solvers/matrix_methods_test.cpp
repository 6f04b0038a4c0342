#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <numbers>

#include "support/helpers.hpp"

namespace rightmost::test {
namespace {

/// Eigenvalue k of c u' + d u'' on the unit interval, a tridiagonal Toeplitz matrix.
double convection_eigenvalue(double c, double d, int nodes, int k) {
  const double cells = nodes + 1;
  const double root = std::sqrt(std::pow(d * cells * cells, 2) - std::pow(c * cells / 2, 2));
  return -2 * d * cells * cells +
         std::copysign(2 * root, d) * std::cos(k * std::numbers::pi / cells);
}

Study convection(int grid, const std::string& solver, int points = 5) {
  Study study = shipped("convection_diffusion_3d");
  for (const char* name : {"a", "b", "d"}) study.set(std::string(name) + ".points", points);
  return study.set("model.grid", grid).set("solver", solver);
}

Formula convection_formula(int grid, int k = 1) {
  return [=](const Values& p) {
    return convection_eigenvalue(p[0], p[2], grid, k) + convection_eigenvalue(p[1], p[2], grid, k);
  };
}

Study matrix_study(const std::string& solver) {
  Study study;
  return study.set("model.kind", "matrix").set("solver", solver);
}

class MatrixSolver : public testing::TestWithParam<const char*> {};

TEST_P(MatrixSolver, AloneMatchesTheClosedForm) {
  const std::string solver = fmt::format("{{verify: false, {}}}", GetParam());
  const Map found =
      map(convection(16, solver, solver.find("pointwise") == std::string::npos ? 5 : 2));
  expect_map(found, Status::converged, 1e-8, convection_formula(16));
  EXPECT_EQ(found.summary().repaired, 0);
}

INSTANTIATE_TEST_SUITE_P(
    ConvectionDiffusion, MatrixSolver,
    testing::Values("method: pra", "method: pra, max_subspace: 40",
                    "method: pra, active_points: all, tensor_train: false",
                    "method: pra, tensor_train: true", "method: shift-invert-pra",
                    "method: shift-invert-pra, tensor_train: true",
                    "method: shift-invert-pra, coarse_to_fine: false, shift: 20+5i",
                    "method: pointwise",
                    "method: shift-invert-pra, linear: {preconditioner: ilu, parameters: {'fact: "
                    "iluk level-of-fill': 1}, belos: {Num Blocks: 20}}",
                    "method: shift-invert-pra, linear: {preconditioner: multigrid, parameters: "
                    "{'coarse: max size': 30}}"));

TEST(MatrixMethods, TheNonNormalExampleOfThePaperHolds) {
  const Map found = map(shipped("convection_diffusion_1d"));
  EXPECT_EQ(found.summary().method, "shift-invert-pra");
  EXPECT_EQ(found.summary().repaired, 0);
  expect_reference(found, "convection_diffusion_1d", 1e-6);
}

TEST(MatrixMethods, TensorTrainsAreUsedAndRecorded) {
  const auto history =
      map(convection(16, "{method: pra, tensor_train: true, verify: false}", 3)).summary().history;
  ASSERT_FALSE(history.empty());
  EXPECT_EQ(history.back().train_ranks.size(), 3);
  EXPECT_GT(history.back().inner_products, 0);
  EXPECT_LT(history.back().residual, 1e-4 * history.front().residual);
}

TEST(MatrixMethods, AFixedEigenvectorToleranceStagnatesAndAnAdaptiveOneDoesNot) {
  Study study = convection(12,
                           "{method: pra, active_points: all, coarse_to_fine: false, verify: "
                           "false, max_iterations: 200, max_subspace: 60}",
                           3);
  EXPECT_EQ(map(study).summary().failed, 0);
  EXPECT_GT(map(study.set("solver.eta_x", 1e-2)).summary().failed, 0);
}

TEST(MatrixMethods, ASubspaceFromACoarseGridSavesTheIterations) {
  MapOptions options;
  options.keep_subspace = true;
  const Map coarse = map(convection(16, "{method: pra, verify: false}", 6), options);
  options.start = coarse.subspace();
  const Map fine = map(convection(16, "{method: pra, verify: false}", 11), options);
  expect_map(fine, Status::converged, 1e-8, convection_formula(16));
  EXPECT_LT(4 * fine.summary().iterations, coarse.summary().iterations);
}

TEST(MatrixMethods, EveryTargetHoldsByEveryMethod) {
  constexpr int kSize = 300;
  const auto eigenvalue = [](double p, int k) {
    return Complex(-p, 2 * std::cos(k * std::numbers::pi / (kSize + 1)));
  };
  for (const char* method : {"pra", "shift-invert-pra", "pointwise"}) {
    SCOPED_TRACE(method);
    const std::string solver = fmt::format("{{method: {}, verify: false}}", method);
    // Rightmost is the far end of the spectrum here, and so is dominant.
    for (const char* target : {"rightmost", "dominant"}) {
      if (std::string(target) == "dominant" && std::string(method) == "shift-invert-pra") continue;
      expect_map(map(convection(15, solver, 2).set("target", target)), Status::converged, 1e-8,
                 convection_formula(15, 15));
    }
    if (std::string(method) == "pra") continue;
    Study skew = matrix_study(solver).sweep("p", 0.5, 1, 4).set("target", "{nearest: [-0.7, 2.5]}");
    skew.add_term(tridiagonal(kSize, -1, 0, 1)).add_term(tridiagonal(kSize, 0, -1, 0), "p");
    expect_map(map(skew), Status::converged, 1e-8,
               [&](const Values& p) { return eigenvalue(p[0], 1); });
    Study interior = matrix_study(solver).sweep("p", 1, 1.02, 4).set("target", "{nearest: -26}");
    interior.add_term(tridiagonal(kSize, 1, -2, 1), fmt::format("p*({}/pi)^2", kSize + 1));
    expect_map(map(interior), Status::converged, 1e-8, [](const Values& p) {
      return p[0] * laplace_eigenvalue(5, kSize, std::numbers::pi);
    });
  }
}

TEST(MatrixMethods, AMassMatrixIsHonoured) {
  for (const auto& [method, size] :
       {std::pair("pra", 40), {"shift-invert-pra", 400}, {"pointwise", 400}, {"pointwise", 40}}) {
    SCOPED_TRACE(method);
    Study study =
        matrix_study(fmt::format("{{method: {}, verify: false}}", method)).sweep("p", 1, 2, 5);
    study.add_term(tridiagonal(size, 1, -2, 1), "1e4*p")
        .define_matrix("M", tridiagonal(size, 1, 4, 1))
        .set("model.mass", "M");
    expect_map(map(study), Status::converged, 1e-8,
               [cosine = std::cos(std::numbers::pi / (size + 1))](const Values& p) {
                 return 1e4 * p[0] * (2 * cosine - 2) / (4 + 2 * cosine);
               });
  }
}

/// Diffusion with the leading eigenvalue -1, and beside it the block [[g, w], [-w, g]]. More blocks
/// further left raise the rank of the term with g, or its range would give the mode away.
Study diffusion_with_mode(const std::string& solver, const std::string& growth, double frequency) {
  constexpr int kSize = 500;
  constexpr int kAll = kSize + 12;
  const double scale = -1 / laplace_eigenvalue(1, kSize, kSize + 1);
  std::vector<Matrix::Entry> entries;
  for (int i = 0; i < kSize; ++i) {
    entries.push_back({i, i, -2 * scale});
    if (i > 0) entries.insert(entries.end(), {{i, i - 1, scale}, {i - 1, i, scale}});
  }
  Values in_blocks(kAll, 0);
  for (int i = kSize; i < kAll; ++i) {
    entries.push_back({i, i ^ 1, i % 2 == 0 ? frequency : -frequency});
    entries.push_back({i, i, -1e3 * ((i & ~1) - kSize)});
    in_blocks[i] = 1;
  }
  Study study = matrix_study(solver).sweep("p", 0, 1, 21);
  return study.add_term(Matrix::sparse(kAll, kAll, entries)).add_term(diagonal(in_blocks), growth);
}

TEST(MissedBranches, AModeFarUpTheAxisIsFound) {
  for (const char* solver : {"{method: shift-invert-pra}", "{method: pointwise}"}) {
    for (const double frequency : {40.0, 3e3, 1e6}) {
      SCOPED_TRACE(fmt::format("{} {}", solver, frequency));
      Study study = diffusion_with_mode(solver, "2*p - 2.05", frequency);
      const Map found = map(study.sweep("p", 0, 1, 4));

      expect_map(found, Status::verified, 1e-8, [&](const Values& p) {
        return p[0] > 0.525 ? Complex(2 * p[0] - 2.05, frequency) : -1;
      });
    }
  }
}

TEST(MissedBranches, SpotChecksReportTheDisagreement) {
  const Summary summary =
      map(diffusion_with_mode("{method: shift-invert-pra, spot_checks: 12}", "2*p - 2.05", 3e3))
          .summary();
  EXPECT_GT(summary.disagreements, 0);
  EXPECT_FALSE(summary.warnings.empty());
}

TEST(MissedBranches, ARootThatACountFindsGoesIntoTheSpace) {
  MapOptions options;
  options.keep_subspace = true;
  const Map counted = map(diffusion_with_mode("{}", "2*p - 2.05", 3e3), options);
  EXPECT_EQ(counted.summary().repaired, 10);
  options.start = counted.subspace();
  expect_same_map(
      map(diffusion_with_mode("{method: shift-invert-pra, verify: false}", "2*p - 2.05", 3e3),
          options),
      counted, 1e-8);
}

TEST(MissedBranches, ABranchThatLeadsOnlyInsideTheRangeIsFound) {
  const auto growth = [](double p) { return 1 - 2000 * (p - 0.3) * (p - 0.3); };
  for (const double frequency : {0.0, 500.0}) {
    expect_map(
        map(diffusion_with_mode("{}", "1 - 2000*(p - 0.3)^2", frequency)), Status::verified, 1e-8,
        [&](const Values& p) { return growth(p[0]) > -1 ? Complex(growth(p[0]), frequency) : -1; });
  }
}

TEST(MissedBranches, DecoupledBlocksMayCrossFromFarAway) {
  for (const char* solver : {"{method: shift-invert-pra}", "{method: pointwise}"}) {
    expect_map(map(diffusion_with_mode(solver, "5000*(p - 0.88)", 0)), Status::verified, 1e-8,
               [](const Values& p) { return std::max(-1.0, 5000 * (p[0] - 0.88)); });
  }
}

TEST(MissedBranches, OneOfManyLightlyDampedModesIsSingledOut) {
  constexpr int kModes = 200;
  constexpr int kWeak = 2 * 137;
  std::vector<Matrix::Entry> entries;
  for (int i = 0; i < 2 * kModes; i += 2) {
    const double frequency = 1 + i / 2.0;
    entries.insert(
        entries.end(),
        {{i, i + 1, 1}, {i + 1, i, -frequency * frequency}, {i + 1, i + 1, -0.2 - 0.002 * i}});
  }
  Study study = matrix_study("{}")
                    .sweep("p", 0.3, 0.7, 5)
                    .add_term(Matrix::sparse(2 * kModes, 2 * kModes, entries));
  study.add_term(Matrix::sparse(2 * kModes, 2 * kModes, {{kWeak + 1, kWeak + 1, 1}}), "p");
  expect_map(map(study), Status::verified, 1e-8, [](const Values& p) {
    const double decay = (0.2 + 0.002 * kWeak - p[0]) / 2;
    return decay < 0.1 ? Complex(-decay, std::sqrt(138 * 138 - decay * decay))
                       : Complex(-0.1, std::sqrt(0.99));
  });
}

TEST(FarFromNormal, AChainWithADriftHasItsTrueEigenvalue) {
  for (const int size : {150, 600}) {
    for (const Values& drifts : {Values{0.5}, {0.1, 0.3, 0.5, -0.4, 0}}) {
      Study study = matrix_study("{}").sweep("p", drifts);
      study.add_term(tridiagonal(size, 1, -1.8, 1)).add_term(tridiagonal(size, -1, 0, 1), "p");
      const Map found = map(study);
      for (std::int64_t point = 0; point < std::ssize(drifts); ++point) {
        EXPECT_NE(found.points()[point].status, Status::failed);
        EXPECT_NEAR(found.points()[point].real,
                    -1.8 + 2 * std::sqrt(1 - drifts[point] * drifts[point]) *
                               std::cos(std::numbers::pi / (size + 1)),
                    1e-8);
      }
    }
  }
}

TEST(FarFromNormal, AValueThatIsNoEigenvalueIsNotCalledConverged) {
  // A triangular matrix, which no scaling makes symmetric. Its only eigenvalue is -1.
  Study study = matrix_study("{}").add_term(tridiagonal(1500, 0, -1, 1));
  const PointResult found = map(study).points()[0];
  EXPECT_TRUE(found.status == Status::failed || std::abs(found.real + 1) < 1e-6) << found.real;
}

TEST(MatrixMethods, DegenerateMatricesHaveTheirEigenvalue) {
  for (const double above : {0, 1}) {
    expect_map(map(matrix_study("{}").add_term(tridiagonal(250, 0, -above, above))),
               Status::verified, 1e-12, [&](const Values&) { return -above; });
  }
}

TEST(MatrixMethods, RejectedTrilinosSettingsNameTheirPlace) {
  expect_refusal([] { map(convection(16, "{linear: {belos: {Num Blocks: many}}}", 3)); },
                 {"solver: Belos rejects", "Num Blocks"});
}

}  // namespace
}  // namespace rightmost::test
