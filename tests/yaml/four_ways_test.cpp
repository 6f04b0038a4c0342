#include <fmt/core.h>
#include <gtest/gtest.h>

#include <random>

#include "support/helpers.hpp"

namespace rightmost::test {
namespace {

/// A plant b(s)/a(s) behind a dead time, and maybe a moving average, under the controller k + g/s.
class RandomLoop {
 public:
  explicit RandomLoop(std::mt19937_64& random) {
    const auto draw = [&](double low, double high) {
      return std::round(std::uniform_real_distribution(low, high)(random) * 1000) / 1000;
    };
    order_ = 1 + static_cast<int>(random() % 4);
    for (int i = 0; i < order_; ++i) {
      a_.push_back(draw(-0.5, 4));
      b_.push_back(i == 0 ? draw(0.5, 2) : draw(-1, 1));
    }
    window_ = random() % 2 == 0 ? 0 : draw(0.2, 1);
    design = {draw(0.1, 2), draw(0.05, 1), draw(0.1, 2)};
  }

  /// The sensor is nonlinear, with the slope 1 at a set point that moves with k.
  [[nodiscard]] std::string equations() const {
    const auto derivative = [](int i) { return "z" + std::string(i, '\''); };
    const std::string input = window_ == 0
                                  ? "u(t - tau)"
                                  : fmt::format("integral(u(t - tau - r), r, 0, {0})/{0}", window_);
    return fmt::format(
        R"yaml(model: {{kind: equations, equations: ["{} + {} = {}", "y = sinh({} - k/3)", "u' = -k*y' - g*y"]}})yaml",
        derivative(order_), sum(a_, derivative), input, sum(b_, derivative));
  }

  [[nodiscard]] std::string characteristic() const {
    return fmt::format("model: {{kind: characteristic, function: s*{} + (k*s + g)*{}}}", below(),
                       above());
  }

  [[nodiscard]] std::string feedback() const {
    return fmt::format("model: {{kind: feedback, plant: {}/{}, controller: k + g/s}}", above(),
                       below());
  }

  /// The states are z and its derivatives, the integral of y, and the average of u.
  [[nodiscard]] std::string matrices() const {
    const int last = order_;
    const int driven = window_ == 0 ? last : last + 2;
    std::string present = window_ == 0 ? "" : fmt::format("[{}, {}, 1], ", last, driven);
    std::string input = fmt::format("[{}, {}, -g], ", driven, last + 1);
    for (int i = 1; i <= last; ++i) {
      if (i < last) present += fmt::format("[{}, {}, 1], ", i, i + 1);
      present += fmt::format("[{0}, {1}, {2}], [{3}, {1}, {4}], ", last, i, -a_[i - 1], last + 1,
                             b_[i - 1]);
      input += fmt::format("[{}, {}, -k*({})], ", driven, i, b_[i - 1]);
    }
    const auto term = [&](const std::string& entries, const std::string& rest) {
      return fmt::format("{{size: {}, entries: [{}], {}}}, ", std::max(driven, last + 1), entries,
                         rest);
    };
    const std::string start = "model: {kind: delay, terms: [" + term(present, "delay: 0");
    if (window_ == 0) return start + term(input, "delay: tau") + "]}";
    return start + term(input, fmt::format("delay: tau, coefficient: 1/{}", window_)) +
           term(input, fmt::format("delay: tau + {0}, coefficient: -1/{0}", window_)) +
           "]}\nexclude: [0]";
  }

  /// k, g and tau.
  Values design;

 private:
  static std::string sum(const Values& coefficients, const std::function<std::string(int)>& what) {
    std::string text;
    for (int i = 0; i < std::ssize(coefficients); ++i)
      text += fmt::format("{}{}*{}", i == 0 ? "" : " + ", coefficients[i], what(i));
    return text;
  }
  static std::string power(int i) { return fmt::format("s^{}", i); }
  [[nodiscard]] std::string below() const {
    return fmt::format("(s^{} + {})", order_, sum(a_, power));
  }
  [[nodiscard]] std::string above() const {
    return fmt::format("({})*exp(-tau*s){}", sum(b_, power),
                       window_ == 0 ? "" : fmt::format("*(1 - exp(-{0}*s))/({0}*s)", window_));
  }

  int order_;
  Values a_;
  Values b_;
  double window_;
};

void expect_gradient_of_differences(Evaluator& evaluator, const Values& design) {
  constexpr double kStep = 1e-6;
  const Evaluation found = evaluator.evaluate(design);
  ASSERT_TRUE(found.smooth);
  for (std::size_t i = 0; i < design.size(); ++i) {
    const auto moved = [&](double step) {
      Values there = design;
      there[i] += step;
      return evaluator.evaluate(there).objective;
    };
    const double difference = (moved(kStep) - moved(-kStep)) / (2 * kStep);
    EXPECT_NEAR(found.gradient[i], difference, 1e-6 * std::max(1.0, std::abs(difference)));
  }
}

TEST(FourWays, ARandomLoopHasTheSameBoundsAndTrueGradientsInEach) {
  std::mt19937_64 random(13);
  for (long trial = 0; trial < number_from_environment("RIGHTMOST_TRIALS", 40); ++trial) {
    const RandomLoop loop(random);
    const std::string parameters =
        fmt::format("parameters: {{k: {{start: {}}}, g: {{start: {}}}, tau: {{start: {}}}}}\n",
                    loop.design[0], loop.design[1], loop.design[2]);
    Bounds common;
    for (const std::string& model :
         {loop.matrices(), loop.equations(), loop.characteristic(), loop.feedback()}) {
      SCOPED_TRACE(parameters + model);
      Evaluator evaluator(Study::from_text(parameters + model));
      const auto [lower, upper] = evaluator.map(loop.design).bounds()[0];
      ASSERT_LT(upper - lower, 1e-8);
      common = {std::max(common.lower, lower), std::min(common.upper, upper)};
      ASSERT_LE(common.lower, common.upper);
      expect_gradient_of_differences(evaluator, loop.design);
    }
  }
}

}  // namespace
}  // namespace rightmost::test
