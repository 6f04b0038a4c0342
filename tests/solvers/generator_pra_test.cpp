#include <gtest/gtest.h>

#include "support/helpers.hpp"

namespace rightmost::test {
namespace {

class PaperExample : public testing::TestWithParam<const char*> {};

TEST_P(PaperExample, IsVerifiedWithFewRepairs) {
  const Map found = map(shipped(GetParam()));
  expect_reference(found, GetParam(), 1e-10);
  EXPECT_EQ(found.summary().method, "shift-invert-pra");
  EXPECT_EQ(found.summary().verified, 900);
  EXPECT_LE(found.summary().repaired, 9);
  EXPECT_GT(found.summary().linear_iterations, 0);
}

TEST_P(PaperExample, HoldsWithoutVerification) {
  const Map found = map(shipped(GetParam()).set("solver.verify", "false"));
  EXPECT_EQ(found.summary().converged, 900);
  expect_reference(found, GetParam(), 1e-6);
  expect_same_map(found, map(shipped(GetParam()).set("solver.method", "track")), 1e-6);
}

INSTANTIATE_TEST_SUITE_P(ShiftInvertPra, PaperExample,
                         testing::Values("oscillator_smooth", "oscillator_nonsmooth", "heat_mild",
                                         "heat_tuned", "ten_state_rig_a", "ten_state_rig_b"),
                         [](const auto& test) { return test.param; });

// On the first rig the rightmost root is only the fourth nearest to the shift, so one spurious
// value among the nearest would hide it. Whether there is one depends on rounding.
TEST(ShiftInvertPra, FindsTheRootsOfThePapersRigUnaided) {
  for (const char* name : {"ten_state_rig_a", "ten_state_rig_b"}) {
    const Map proven = map(shipped(name).set("solver", "{}"));
    for (const int nodes : {40, 51, 64, 77}) {
      SCOPED_TRACE(nodes);
      Study study = shipped(name).set("solver", "{method: shift-invert-pra, verify: false}");
      expect_same_map(map(study.set("solver.nodes", nodes)), proven, 1e-6);
    }
  }
}

Study unverified_oscillator() {
  return shipped("oscillator_nonsmooth").set("solver", "{method: shift-invert-pra, verify: false}");
}

TEST(ShiftInvertPra, ChoosesItsOwnDegree) {
  const Map found = map(unverified_oscillator());
  EXPECT_LT(found.summary().nodes, 40);
  expect_reference(found, "oscillator_nonsmooth", 1e-6);
}

TEST(ShiftInvertPra, ConvergesThroughRestarts) {
  Study study = unverified_oscillator().set("w.points", 5).set("zeta.points", 5);
  // The middle point is next to the triple root, where the error is 4000 times the residual.
  study.set("solver.tolerance", 1e-10);
  const Map found = map(study.set("solver.nodes", 60).set("solver.max_subspace", 16));
  EXPECT_GT(found.summary().restarts, 0);
  EXPECT_LE(found.summary().subspace, 16);
  expect_same_map(found, map(study.set("solver", "{}")), 1e-6);
}

TEST(ShiftInvertPra, SaysWhereItDidNotConverge) {
  const Map found =
      map(unverified_oscillator().set("solver.nodes", 60).set("solver.max_iterations", 1));
  EXPECT_GT(found.summary().failed, 890);
  EXPECT_FALSE(found.summary().warnings.empty());
}

TEST(ShiftInvertPra, MovesAShiftThatIsARoot) {
  const Map found = map_of(
      "{parameters: {b: {from: 0.5, to: 1.5, points: 5}}, solver: {method: shift-invert-pra, "
      "shift: 0, verify: false}, model: {kind: delay, terms: [{matrix: [[-1]]}, {matrix: [[b]], "
      "delay: 1}]}}");
  EXPECT_GT(found.summary().factorizations, 1);
  expect_map(found, Status::converged, 1e-8,
             [](const Values& p) { return scalar_root(-1, p[0], 1); });
}

TEST(Verification, RepairsAFastModeThatNoShiftNearTheOriginFinds) {
  const Map found = map_of(R"(
parameters: {g: {from: -30, to: 30, points: 41}}
model: {kind: delay, terms: [{matrix: [[-0.05, 0.01, 0], [0, 0, 1], [1, -1600, -0.4]]}, {delay: 1, size: 3, entries: [[3, 2, g]]}]}
solver: {method: shift-invert-pra})");
  expect_reference(found, "fast_mode", 1e-10);
  EXPECT_EQ(found.summary().verified, 41);
  const auto fast = std::count_if(found.points().begin(), found.points().end(),
                                  [](const auto& point) { return point.imag > 30; });
  EXPECT_GT(fast, 0);
  EXPECT_EQ(found.summary().repaired, fast);
}

TEST(Verification, SettlesAGridWithNoDelayTermAndADoubleRoot) {
  expect_map(map_of("{parameters: {a: {from: -3, to: 2, points: 21}, b: {from: -4, to: 2, points: "
                    "25}}, solver: {method: shift-invert-pra}, model: {kind: delay, terms: "
                    "[{matrix: [[a]]}, {matrix: [[b]], delay: 1}]}}"),
             Status::verified, 1e-9, [](const Values& p) {
               return p[0] == 1 && p[1] == -1 ? 0 : scalar_root(p[0], p[1], 1);
             });
}

}  // namespace
}  // namespace rightmost::test
