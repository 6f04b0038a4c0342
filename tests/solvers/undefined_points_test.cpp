#include <gtest/gtest.h>

#include "support/helpers.hpp"

namespace rightmost::test {
namespace {

/// The middle of five points, from which the methods would start, has a = 0.
void expect_only_the_middle_to_fail(const Map& found, const std::function<double(double)>& real) {
  ASSERT_EQ(found.points().size(), 5U);
  for (const int point : {0, 1, 3, 4}) {
    EXPECT_NE(found.points()[point].status, Status::failed);
    EXPECT_NEAR(found.points()[point].real, real(found.parameters(point)[0]), 1e-8);
  }
  EXPECT_EQ(found.parameters(2), Values{0});
  EXPECT_EQ(found.points()[2].status, Status::failed);
  EXPECT_TRUE(std::isnan(found.points()[2].real));
  EXPECT_EQ(found.summary().failed, 1);
  ASSERT_EQ(found.summary().warnings.size(), 1U);
  EXPECT_NE(found.summary().warnings[0].find("not finite (inf) at a = 0"), std::string::npos);
}

TEST(UndefinedPoints, FailAloneInADelaySystem) {
  Study study;
  study.sweep("a", -2, 2, 5).add_term({{-1.0}}).add_term({{1.0}}, "1/a", "0.5");
  for (const char* method : {"track", "shift-invert-pra", "delay-pra", "pointwise"}) {
    SCOPED_TRACE(method);
    expect_only_the_middle_to_fail(map(study.set("solver.method", method)),
                                   [](double a) { return scalar_root(-1, 1 / a, 0.5).real(); });
  }
  EXPECT_EQ(check(study).notes.size(), 1U);
}

TEST(UndefinedPoints, FailAloneInALargeMatrixProblem) {
  constexpr int kSize = 250;
  Values entries(kSize);
  for (int i = 0; i < kSize; ++i) entries[i] = -1.0 - i;
  Study study;
  study.set("model.kind", "matrix").sweep("a", -2, 2, 5).add_term(diagonal(entries), "1/a^2");
  for (const char* solver : {"{}", "{method: pra, tensor_train: true}", "{method: pointwise}"}) {
    SCOPED_TRACE(solver);
    expect_only_the_middle_to_fail(map(study.set("solver", solver)),
                                   [](double a) { return -1 / (a * a); });
  }
}

TEST(UndefinedPoints, MoveWithTheDesignAndSurviveACheckpoint) {
  Study study;
  study.sweep("a", -2, 2, 5).design("k", 0).add_term({{1.0}}, "1/(a - k)");
  Evaluator evaluator(study);
  EXPECT_EQ(evaluator.evaluate({0}).status, Status::failed);
  EXPECT_EQ(evaluator.evaluate({0.5}).objective, 2);
  EXPECT_EQ(evaluator.map({1}).points()[3].status, Status::failed);

  const Scratch scratch;
  MapOptions options;
  options.checkpoint = scratch.path("checkpoint");
  map(study, options);
  expect_only_the_middle_to_fail(map(study, options), [](double a) { return 1 / a; });
}

}  // namespace
}  // namespace rightmost::test
