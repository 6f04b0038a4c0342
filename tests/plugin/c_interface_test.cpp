#include <gtest/gtest.h>

#include <array>

#include "rightmost/rightmost.h"
#include "support/helpers.hpp"

namespace rightmost::test {
namespace {

double twice(const double* arguments, double* derivatives, void* /*context*/) {
  if (derivatives != nullptr) derivatives[0] = 2;
  return 2 * arguments[0];
}

/// x' = -x - 2 k x(t - tau), for two delays.
class CInterface : public testing::Test {
 protected:
  void SetUp() override {
    const double minus_one = -1;
    const int64_t zero = 0;
    const char* argument = "k";
    rightmost_study* study = nullptr;
    ASSERT_EQ(rightmost_study_create(nullptr, &study), RIGHTMOST_OK);
    const std::array codes{
        rightmost_study_set(study, "parameters",
                            "{k: {start: 1, bounds: [0, 4]}, tau: {values: [0.5, 1]}}"),
        rightmost_study_define_dense(study, "A", 1, 1, &minus_one),
        rightmost_study_define_sparse(study, "B", 1, 1, 1, &zero, &zero, &minus_one),
        rightmost_study_define_function(study, "gain", 1, &argument, twice, nullptr),
        rightmost_study_set(study, "model.terms",
                            "[{matrix: A}, {matrix: B, coefficient: gain, delay: tau}]"),
        rightmost_evaluator_create(study, 1, nullptr, &evaluator)};
    rightmost_study_destroy(study);
    for (const rightmost_error code : codes)
      ASSERT_EQ(code, RIGHTMOST_OK) << rightmost_last_error();
  }
  void TearDown() override { rightmost_evaluator_destroy(evaluator); }

  rightmost_evaluator* evaluator = nullptr;
  const double design = 1.5;
  const Complex root = scalar_root(-1, -3, 1);
};

TEST_F(CInterface, EvaluatesAndOptimizes) {
  double objective = 0;
  double gradient = 0;
  int smooth = 0;
  rightmost_status status = RIGHTMOST_FAILED;
  ASSERT_EQ(rightmost_evaluate(evaluator, &design, &objective, &gradient, &smooth, &status),
            RIGHTMOST_OK);
  EXPECT_NEAR(objective, root.real(), 1e-13);
  EXPECT_NEAR(gradient, ((root + 1.0) / (design * (root + 2.0))).real(), 1e-12);
  EXPECT_EQ(smooth, 1);
  EXPECT_EQ(status, RIGHTMOST_VERIFIED);
  ASSERT_EQ(rightmost_optimize(evaluator, nullptr, &objective, nullptr, nullptr), RIGHTMOST_OK);
  EXPECT_LT(objective, -1.3);
}

TEST_F(CInterface, GivesMapsRootsAndEigenvectors) {
  rightmost_map* map = nullptr;
  ASSERT_EQ(rightmost_map_create(evaluator, &design, &map), RIGHTMOST_OK);
  int64_t count = 0;
  const char* text = nullptr;
  std::array<double, 2> values{};
  rightmost_map_shape(map, &count);
  EXPECT_EQ(count, 2);
  rightmost_map_parameter(map, 0, &text, values.data());
  EXPECT_STREQ(text, "tau");
  EXPECT_EQ(values[1], 1);
  rightmost_map_results(map, nullptr, values.data(), nullptr, nullptr);
  EXPECT_NEAR(values[1], root.imag(), 1e-13);
  rightmost_map_summary(map, &text);
  EXPECT_NE(std::string(text).find("\"verified\": 2"), std::string::npos);
  rightmost_map_destroy(map);

  values = {0, 99};
  ASSERT_EQ(rightmost_roots(evaluator, &design, -2, 1, 1, values.data(), nullptr, nullptr, nullptr,
                            &count),
            RIGHTMOST_OK);
  EXPECT_GT(count, 1);
  EXPECT_NEAR(values[0], root.real(), 1e-13);
  EXPECT_EQ(values[1], 99);
  ASSERT_EQ(rightmost_eigenvectors(evaluator, &design, 1, values.data(), nullptr), RIGHTMOST_OK);
  EXPECT_NEAR(std::hypot(values[0], values[1]), 1, 1e-14);
}

TEST_F(CInterface, GivesBoundsAndVerdicts) {
  rightmost_map* map = nullptr;
  ASSERT_EQ(rightmost_map_create(evaluator, &design, &map), RIGHTMOST_OK);
  std::array<double, 2> lower{};
  std::array<double, 2> upper{};
  std::array<rightmost_verdict, 2> verdicts{};
  EXPECT_EQ(rightmost_map_bounds(map, lower.data(), upper.data(), nullptr), RIGHTMOST_OK);
  EXPECT_EQ(rightmost_map_bounds(map, nullptr, nullptr, verdicts.data()), RIGHTMOST_OK);
  EXPECT_LE(lower[1], root.real());
  EXPECT_GE(upper[1], root.real());
  EXPECT_LT(upper[1] - lower[1], 1e-8);
  EXPECT_EQ(verdicts, (std::array{RIGHTMOST_STABLE, RIGHTMOST_UNSTABLE}));

  EXPECT_EQ(rightmost_map_worst_case(map, lower.data(), upper.data(), verdicts.data()),
            RIGHTMOST_OK);
  EXPECT_EQ(lower[0], lower[1]);
  EXPECT_EQ(upper[0], upper[1]);
  EXPECT_EQ(verdicts[0], RIGHTMOST_UNSTABLE);
  rightmost_map_destroy(map);
  EXPECT_EQ(rightmost_map_bounds(nullptr, nullptr, nullptr, nullptr), RIGHTMOST_BAD_INPUT);
}

TEST_F(CInterface, TurnsEveryFailureIntoACodeAndAMessage) {
  rightmost_study* study = nullptr;
  EXPECT_EQ(rightmost_study_load("no-such-study.yaml", &study), RIGHTMOST_BAD_INPUT);
  EXPECT_EQ(study, nullptr);
  EXPECT_NE(std::string(rightmost_last_error()).find("no-such-study.yaml"), std::string::npos);
  EXPECT_EQ(rightmost_evaluate(nullptr, &design, nullptr, nullptr, nullptr, nullptr),
            RIGHTMOST_BAD_INPUT);
  EXPECT_EQ(rightmost_evaluate(evaluator, nullptr, nullptr, nullptr, nullptr, nullptr),
            RIGHTMOST_BAD_INPUT);
  EXPECT_STREQ(rightmost_last_error(), "the argument 'design' is null");
  EXPECT_EQ(rightmost_evaluator_variable(evaluator, 1, nullptr, nullptr, nullptr, nullptr),
            RIGHTMOST_BAD_INPUT);
  rightmost_evaluator_set_progress(
      evaluator, [](double, void*) { return 0; }, nullptr);
  EXPECT_EQ(rightmost_evaluate(evaluator, &design, nullptr, nullptr, nullptr, nullptr),
            RIGHTMOST_CANCELLED);
}

TEST(CInterfaceOfBoxes, GivesMarginsAndCertificates) {
  rightmost_study* study = nullptr;
  rightmost_evaluator* evaluator = nullptr;
  rightmost_study_create(
      "parameters: {k: {start: 1}, tau: {from: 0, to: 1, points: 2}}\n"
      "model: {kind: characteristic, function: s + k*exp(-tau*s)}",
      &study);
  ASSERT_EQ(rightmost_evaluator_create(study, 1, nullptr, &evaluator), RIGHTMOST_OK);
  rightmost_study_destroy(study);

  const double k = 2;
  rightmost_margins* margins = nullptr;
  EXPECT_EQ(rightmost_margins_create(evaluator, &k, "k", 0, &margins), RIGHTMOST_BAD_INPUT);
  ASSERT_EQ(rightmost_margins_create(evaluator, &k, "tau", 0, &margins), RIGHTMOST_OK);
  int64_t count = 0;
  rightmost_margins_sizes(margins, &count, nullptr);
  ASSERT_EQ(count, 1);
  double to = 0;
  double frequency = 0;
  rightmost_margins_results(margins, nullptr, &to, nullptr, &frequency, nullptr);
  EXPECT_NEAR(to, std::atan(1.0), 1e-9);
  EXPECT_NEAR(frequency, k, 1e-9);
  rightmost_margins_destroy(margins);

  rightmost_certificate* box = nullptr;
  ASSERT_EQ(rightmost_certificate_create(evaluator, &k, 0, 0, 0, &box), RIGHTMOST_OK);
  rightmost_verdict verdict = RIGHTMOST_UNDECIDED;
  double lower = 0;
  double tau = 0;
  rightmost_certificate_results(box, &verdict, &lower, nullptr, nullptr, nullptr);
  rightmost_certificate_worst(box, 0, nullptr, &tau);
  EXPECT_EQ(verdict, RIGHTMOST_UNSTABLE);
  EXPECT_NEAR(lower, scalar_root(0, -k, 1).real(), 1e-9);
  EXPECT_EQ(tau, 1);
  rightmost_certificate_destroy(box);
  rightmost_evaluator_destroy(evaluator);
}

}  // namespace
}  // namespace rightmost::test
