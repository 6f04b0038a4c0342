// The kernels for small and low-rank forms, against their plain references.

#include <fmt/core.h>

#include <random>

#include "kernels/lanes.hpp"
#include "models/expression_parser.hpp"
#include "models/interval_functions.hpp"
#include "plugin/access.hpp"
#include "solvers/certificate/point_forms.hpp"
#include "solvers/certificate/root_list.hpp"
#include "support/hidden_blocks.hpp"
#include "yaml/study_reader.hpp"

namespace rightmost::detail {
namespace {

std::string random_formula(std::mt19937& random, int depth) {
  const std::vector<const char*> leaves{"a", "b", "0.1", "3", "(1 - 2^-60)"};
  const std::vector<const char*> forms{
      "({0} + {1})", "({0} - {1})", "({0} * {1})",       "({0} / {1})", "(-{0})",
      "({0})^3",     "({0})^-2",    "sqrt(({0})^2 + 1)", "({0} * {1})", "cos({0})"};
  if (depth == 0) return leaves[random() % leaves.size()];
  const std::string left = random_formula(random, depth - 1);
  const std::string right = random_formula(random, depth - 1);
  return fmt::format(fmt::runtime(forms[random() % forms.size()]), left, right);
}

long double in_long_double(const Expression& expression, std::span<const double> values) {
  using enum Expression::Op;
  return expression.fold_written<long double>(
      [&](const auto& leaf) { return leaf.op == parameter ? values[leaf.index] : leaf.value; },
      [](Expression::Op op, long double x, long double y) {
        const std::map<Expression::Op, long double> results{
            {add, x + y}, {subtract, x - y},       {multiply, x * y},    {divide, x / y},
            {negate, -x}, {power, std::pow(x, y)}, {sqrt, std::sqrt(x)}, {cos, std::cos(x)}};
        return results.at(op);
      });
}

TEST_P(AtEachWidth, CoefficientsAreEnclosedAboutAsTightlyAsByIntervals) {
  constexpr Index kPoints = 11;
  const Symbols symbols{{"a", Expression::parameter(0)}, {"b", Expression::parameter(1)}};
  std::mt19937 random(2);
  std::normal_distribution<double> normal;
  int tight = 0;
  int finite = 0;
  for (int trial = 0; trial < 300; ++trial) {
    const std::string formula = random_formula(random, 1 + trial % 4);
    const Expression expression = parse_expression(formula, symbols);
    std::vector<double> values(2 * kPoints);
    for (double& value : values) value = normal(random) * std::exp(3 * normal(random));
    const PointValues points{values, kPoints};
    BallProgram program;
    const int row = program.row_of(program.value_of(expression));
    PointTable balls;
    program.evaluate(points, balls, lanes());
    for (Index point = 0; point < kPoints; ++point) {
      const double radius = balls(row + 1, point) * kRoundUp;
      const long double truth = in_long_double(expression, points.at(point));
      ASSERT_FALSE(std::abs(truth - balls(row, point)) > radius) << formula;
      ParameterBox box;
      box_at(points.at(point), box);
      const Ball reference = range_of(expression, box).ball();
      if (!std::isfinite(reference.size())) continue;
      ++finite;
      tight +=
          radius <= 10 * (reference.radius + kEpsilon * std::abs(reference.mid)) + 1e-250 ? 1 : 0;
    }
  }
  EXPECT_GT(100 * tight, 97 * finite);
}

TEST_P(AtEachWidth, AQuotientByTheLargestNumbersKeepsItsRadius) {
  const Symbols symbols{{"a", Expression::parameter(0)}};
  BallProgram program;
  const int row =
      program.row_of(program.value_of(parse_expression("((3e8+a)-3e8)*1e300/1e308", symbols)));
  const std::vector values{1.1};
  PointTable balls;
  program.evaluate({values, 1}, balls, lanes());
  EXPECT_NEAR(balls(row, 0), 1.1e-8, balls(row + 1, 0));
  EXPECT_LT(balls(row + 1, 0), 1e-14);
}

/// The batch of a study of one subsystem, on all its points, from the roots of the first.
class BatchedStudy {
 public:
  BatchedStudy(const Study& study, double right_of, int lanes)
      : problem_(read_study(Access::document(study)).problem),
        model_(problem_),
        forms_(model_.subsystems().at(0)) {
    for (Index point = 0; point < points(); ++point)
      std::ranges::copy(values_at(point), std::back_inserter(values_));
    Study first = study;
    for (const int parameter : problem_.parameters.varying())
      first.set(problem_.parameters.names()[parameter], values_[parameter]);
    for (const auto& root : roots(first, right_of)) starts_.emplace_back(root.real, root.imag);
    forms_.load(values_at(0));
    batch_ = forms_.batch();
    batch_->follow({values_, points()}, starts_, lanes);
  }

  [[nodiscard]] Index points() const { return problem_.parameters.size(); }
  [[nodiscard]] Index starts() const { return std::ssize(starts_); }
  [[nodiscard]] std::vector<double> values_at(Index point) const {
    return problem_.parameters.values_at(point);
  }
  [[nodiscard]] Disc disc(Index point, Index start) const { return batch_->disc(point, start); }

  /// The root that Newton's method on the host finds from the same start.
  Complex by_host(PointForms::Form form, Index point, Index start) {
    forms_.load(values_at(point));
    Complex s = starts_[start];
    for (int step = 0; step < kMostNewtonSteps; ++step) s -= forms_.get(form)->probe(s).step;
    return s;
  }

 private:
  Problem problem_;
  PreparedModel model_;
  PointForms forms_;
  std::vector<double> values_;
  std::vector<Complex> starts_;
  RootBatch* batch_ = nullptr;
};

/// Refines a root of s = a + b exp(-s tau) beyond double.
std::complex<long double> scalar_root_near(std::complex<long double> s, long double a,
                                           long double b, long double tau) {
  for (int step = 0; step < 8; ++step) {
    const auto delayed = b * std::exp(-s * tau);
    s -= (s - a - delayed) / (1.0L + tau * delayed);
  }
  return s;
}

TEST_P(AtEachWidth, DiscsOfAnExpansionHoldTheRootsInAnyUnitOfTime) {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> unit(-1, 1);
  for (int trial = 0; trial < 40; ++trial) {
    const double rate = std::pow(10, 12 * unit(random));
    const double a = rate * unit(random);
    const double b = rate * (2 + unit(random)) * (trial % 2 == 0 ? 1 : -1);
    const double tau = (2 + unit(random)) / rate;
    BatchedStudy batched(
        Study::from_text(fmt::format(
            "{{parameters: {{p: {{from: 1, to: 1.02, points: 13}}}}, model: {{kind: delay, terms: "
            "[{{matrix: [[{}]]}}, {{matrix: [[{}]], coefficient: 1/p, delay: {}*p^2}}]}}}}",
            a, b, tau)),
        -rate, lanes());
    ASSERT_GT(batched.starts(), 0);
    for (Index point = 0; point < batched.points(); ++point) {
      const long double p = batched.values_at(point)[0];
      for (Index start = 0; start < batched.starts(); ++start) {
        const Disc disc = batched.disc(point, start);
        if (start == 0) {
          ASSERT_LT(disc.radius, 1e-12 * rate) << trial;
          ASSERT_LT(modulus(disc.centre - batched.by_host(PointForms::Form::expanded, point, 0)),
                    1e-14 * rate);
        }
        if (std::isinf(disc.radius)) continue;
        const std::complex<long double> centre = disc.centre;
        ASSERT_LE(std::abs(scalar_root_near(centre, a, b / p, tau * p * p) - centre), disc.radius);
      }
    }
  }
}

TEST_P(AtEachWidth, AnExpansionOfManyTermsAgreesWithTheHost) {
  BatchedStudy batched(test::shipped("ten_state_rig_a").set("w1", 15).sweep("w2", 16, 17, 9), -0.1,
                       lanes());
  ASSERT_GE(batched.starts(), 5);
  for (Index point = 0; point < batched.points(); ++point) {
    for (Index start = 0; start < batched.starts(); ++start) {
      const Disc disc = batched.disc(point, start);
      EXPECT_LT(disc.radius, 1e-10);
      EXPECT_LE(modulus(disc.centre - batched.by_host(PointForms::Form::expanded, point, start)),
                disc.radius);
    }
  }
}

TEST_P(AtEachWidth, ADoubleRootGetsNoDisc) {
  // At p = 1, s + p exp(-1 - s) has the double root -1.
  const BatchedStudy batched(
      Study::from_text("{parameters: {p: {values: [0.99, 1]}}, model: {kind: delay, terms: "
                       "[{matrix: [[-p*exp(-1)]], delay: 1}]}}"),
      -2, lanes());
  ASSERT_EQ(batched.starts(), 2);
  for (Index start = 0; start < 2; ++start) {
    EXPECT_LT(batched.disc(0, start).radius, 1e-10);
    EXPECT_EQ(batched.disc(1, start).radius, kInfinity);
  }
}

TEST_P(AtEachWidth, RootsOfALoopAgreeWithTheHostAndWithCollocation) {
  for (unsigned seed = 0; seed < 4; ++seed) {
    test::HiddenBlocks model(60, seed);
    model.add_random_loop(1 + static_cast<int>(seed));
    while (!model.is_full()) model.add_oscillator(model.uniform(-3, -0.5), model.uniform(1, 50));
    model.rotate();
    BatchedStudy batched(model.study().sweep("k", 0.5, 0.51, 3).sweep("tau", 0.7, 0.71, 3),
                         model.abscissa(0.5, 0.7) - 0.4, lanes());
    for (Index point = 0; point < batched.points(); ++point) {
      double abscissa = -kInfinity;
      for (Index start = 0; start < batched.starts(); ++start) {
        const Complex root = batched.disc(point, start).centre;
        EXPECT_LT(modulus(root - batched.by_host(PointForms::Form::reduced, point, start)), 1e-11);
        abscissa = std::max(abscissa, root.real());
      }
      const std::vector<double> values = batched.values_at(point);
      EXPECT_NEAR(abscissa, model.abscissa(values[0], values[1]), 1e-9) << seed;
    }
  }
}

}  // namespace
}  // namespace rightmost::detail
