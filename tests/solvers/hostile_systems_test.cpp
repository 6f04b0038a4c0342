#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>

#include <iostream>
#include <random>

#include "support/helpers.hpp"

namespace rightmost::test {
namespace {

/// A study in the parameter p, and its abscissa as a function of p.
struct Hostile {
  std::string model;
  std::function<double(double)> truth;
};

/// Draws systems whose roots are those of scalar factors. All their numbers are exact.
class HostileDraw {
 public:
  explicit HostileDraw(long seed) : random_(seed) {}

  int whole(int least, int most) { return std::uniform_int_distribution(least, most)(random_); }

  Hostile next() {
    switch (whole(0, 6)) {
      case 0:
      case 1:
        return mixed_coordinates();
      case 2:
        return cluster();
      case 3:
        return stiff();
      case 4:
        return long_delay();
      case 5:
        return nearly_singular_mass();
      default:
        return neutral();
    }
  }

 private:
  using Rows = std::vector<Values>;

  /// An odd number of sixteenths, which keeps a + b exp(-s tau) from having a double root.
  double sixteenths(int least, int most) { return (2 * whole(8 * least, 8 * most - 1) + 1) / 16.0; }

  static std::string text_of(const Rows& rows) {
    std::vector<std::string> lines;
    for (const Values& row : rows) lines.push_back(fmt::format("[{}]", fmt::join(row, ", ")));
    return fmt::format("[{}]", fmt::join(lines, ", "));
  }

  /// A similarity by whole shears, as far as the entries keep to 14 digits.
  void shear(std::vector<Rows>& matrices, int steps, int strength) {
    const int size = static_cast<int>(matrices[0].size());
    for (int step = 0; step < steps && size > 1; ++step) {
      const int to = whole(0, size - 1);
      const int from = (to + whole(1, size - 1)) % size;
      const double factor = whole(-strength, strength);
      std::vector<Rows> sheared = matrices;
      double largest = 0;
      for (Rows& rows : sheared) {
        for (int j = 0; j < size; ++j) rows[to][j] += factor * rows[from][j];
        for (Values& row : rows) row[from] -= factor * row[to];
        for (const Values& row : rows) {
          for (const double entry : row) largest = std::max(largest, std::abs(entry));
        }
      }
      if (largest < 1e9) matrices = sheared;
    }
  }

  /// Triangular with some equal entries on the diagonal, so with defective roots, and then hidden.
  Hostile mixed_coordinates() {
    const bool large = whole(0, 15) == 0;
    const int size = large ? whole(9, 12) : whole(2, 5);
    std::vector<Rows> matrices(2, Rows(size, Values(size)));
    Values a(size);
    Values b(size);
    for (int i = 0; i < size; ++i) {
      const bool repeated = i > 0 && whole(0, large ? 11 : 2) == 0;
      matrices[0][i][i] = a[i] = repeated ? a[i - 1] : sixteenths(-2, 1);
      matrices[1][i][i] = b[i] = repeated ? b[i - 1] : sixteenths(-2, 1);
      if (i > 0) matrices[whole(0, 1)][i - 1][i] = large ? whole(0, 1) : whole(-3, 3);
    }
    shear(matrices, large ? 2 * size : whole(2, 12), large ? 1 : whole(1, 40));
    Rows identity(size, Values(size));
    for (int i = 0; i < size; ++i) identity[i][i] = 1;
    const double tau = whole(1, 8) / 4.0;
    return {fmt::format("{{kind: delay, terms: [{{matrix: {}}}, {{matrix: {}, delay: {}}}, "
                        "{{matrix: {}, coefficient: p}}]}}",
                        text_of(matrices[0]), text_of(matrices[1]), tau, text_of(identity)),
            [=](double p) {
              double best = -1e300;
              for (int i = 0; i < size; ++i)
                best = std::max(best, scalar_root(a[i] + p, b[i], tau).real());
              return best;
            }};
  }

  /// A polynomial, given by expressions for its coefficients, times s - a - p - b exp(-s tau).
  static std::string times_scalar_factor(const std::vector<std::string>& polynomial, double a,
                                         double b, double tau) {
    const std::string plain = fmt::format("{}", fmt::join(polynomial, ", "));
    return fmt::format(
        "{{kind: quasipolynomial, terms: [{{coefficients: [0, {0}]}}, {{coefficients: [{0}], "
        "coefficient: -({1}) - p}}, {{coefficients: [{0}], coefficient: {2}, delay: {3}}}]}}",
        plain, a, -b, tau);
  }

  /// Equal or close roots or pairs beside the axis, multiplied out as far as that is exact.
  Hostile cluster() {
    std::vector<std::string> polynomial;
    const bool pairs = whole(0, 1) == 0;
    const double centre = std::ldexp(whole(-8, 8), -whole(4, 12));
    const double spacing = whole(0, 1) * std::ldexp(1, -whole(6, 12));
    Values coefficients{1};
    double rightmost = -1e300;
    for (int k = whole(2, pairs ? 3 : 6); k > 0; --k) {
      const double real = centre + whole(-2, 2) * spacing;
      const Values factor = pairs ? Values{real * real + 1, -2 * real, 1} : Values{-real, 1};
      Values product(coefficients.size() + factor.size() - 1);
      bool exact = true;
      for (std::size_t i = 0; i < coefficients.size(); ++i) {
        for (std::size_t j = 0; j < factor.size(); ++j) {
          const double part = coefficients[i] * factor[j];
          const double sum = product[i + j] + part;
          exact = exact && std::fma(coefficients[i], factor[j], -part) == 0 &&
                  sum - part == product[i + j] && sum - product[i + j] == part;
          product[i + j] = sum;
        }
      }
      if (!exact) break;
      coefficients = product;
      rightmost = std::max(rightmost, real);
    }
    for (const double c : coefficients) polynomial.push_back(fmt::format("{}", c));
    const double a = sixteenths(-3, -1);
    const double b = sixteenths(-1, 1);
    return {times_scalar_factor(polynomial, a, b, 1),
            [=](double p) { return std::max(rightmost, scalar_root(a + p, b, 1).real()); }};
  }

  /// A root at -1/e, or now and then at 1/e, for e down to 1e-22.
  Hostile stiff() {
    const int digits = whole(3, 22);
    const double sign = whole(0, 4) == 0 ? -1 : 1;
    const double a = sixteenths(-2, 1);
    const double b = sixteenths(-2, 1);
    const double tau = whole(0, 4) / 2.0;
    return {times_scalar_factor({"1", fmt::format("{}e-{}", sign, digits)}, a, b, tau),
            [=](double p) {
              return std::max(-sign * std::pow(10, digits), scalar_root(a + p, b, tau).real());
            }};
  }

  Hostile long_delay() {
    const double a = sixteenths(-1, 0) - 0.25;
    const double b = sixteenths(-2, 2);
    const double tau = whole(20, 400);
    return {fmt::format("{{kind: delay, terms: [{{matrix: [[{}]]}}, {{matrix: [[{}]], delay: {} "
                        "+ 8*p}}]}}",
                        a, b, tau),
            [=](double p) { return scalar_root(a, b, tau + 8 * p).real(); }};
  }

  /// P diag(1, e) Q for the mass, where e is a tiny power of 2 of either sign.
  Hostile nearly_singular_mass() {
    const int bits = whole(20, 80);
    const int sign = 2 * whole(0, 1) - 1;
    const int left = whole(1, 3);
    const int right = whole(-3, 3);
    const double a = sixteenths(-2, 1);
    const double b = sixteenths(-2, 1);
    const auto mixed = [&](const std::string& first, const std::string& second) {
      return fmt::format("[[{0}, {2}*({0})], [{1}*({0}), {3}*({0}) + {4}]]", first, left, right,
                         left * right, second);
    };
    return {
        fmt::format("{{kind: delay, mass: {}, terms: [{{matrix: {}}}, {{matrix: {}, delay: 1}}]}}",
                    mixed("1", fmt::format("{}*2^-{}", sign, bits)),
                    mixed(fmt::format("{} + p", a), "-1"), mixed(fmt::format("{}", b), "0")),
        [=](double p) {
          return std::max(-sign * std::ldexp(1, bits), scalar_root(a + p, b, 1).real());
        }};
  }

  /// (1 - c exp(-s tau)) (s - a - p), whose chain of roots lies on one line.
  Hostile neutral() {
    const double c = sixteenths(-1, 1) * 1.25;
    const double a = sixteenths(-2, 1);
    const double tau = whole(1, 6) / 2.0;
    return {fmt::format("{{kind: delay, terms: [{{matrix: [[{0} + p]]}}, {{matrix: [[{0} + p]], "
                        "coefficient: {1}, delay: {3}}}, {{matrix: [[{2}]], delay: {3}, "
                        "derivative: true}}]}}",
                        a, -c, c, tau),
            [=](double p) { return std::max(a + p, std::log(std::abs(c)) / tau); }};
  }

  std::mt19937_64 random_;
};

/// RIGHTMOST_TRIALS and RIGHTMOST_FIRST_TRIAL select the systems; each has its own seed. One in
/// `sweep_one_in` gets a sweep.
void expect_no_false_bound(long usual_trials, int sweep_one_in) {
  const long trials = number_from_environment("RIGHTMOST_TRIALS", usual_trials);
  const long first = number_from_environment("RIGHTMOST_FIRST_TRIAL", 0);
  MapOptions options;
  options.threads = 1;
  long points = 0;
  long verified = 0;
  long decided = 0;
  long wrong = 0;
  for (long trial = first; trial < first + trials; ++trial) {
    HostileDraw draw(trial);
    const Hostile system = draw.next();
    // A sweep is long enough to be counted as a cell.
    const std::string study = fmt::format(
        "parameters: {{p: {}}}\nsolver: {{tolerance: 1e-{}}}\nmodel: {}",
        draw.whole(0, sweep_one_in - 1) == 0 ? "{from: 0, to: 1/32, points: 17}" : "{values: [0]}",
        draw.whole(0, 1) == 0 ? 9 : 2, system.model);
    const Map found = map(Study::from_text(study), options);
    for (std::int64_t point = 0; point < found.summary().points; ++point, ++points) {
      const double truth = system.truth(found.parameters(point)[0]);
      const double rounding = 1e-14 * std::max(1.0, std::abs(truth));
      const auto [lower, upper] = found.bounds()[point];
      const bool holds = lower - rounding <= truth && truth <= upper + rounding;
      EXPECT_TRUE(holds) << fmt::format("trial {}: {} is not from {} to {}\n{}", trial, truth,
                                        lower, upper, study);
      wrong += holds ? 0 : 1;
      verified += found.points()[point].status == Status::verified ? 1 : 0;
      decided += found.verdict(point) != Verdict::undecided ? 1 : 0;
      if (found.verdict(point) == Verdict::undecided ||
          found.points()[point].status == Status::failed)
        std::cout << fmt::format("trial {} is open: {} in [{}, {}]\n", trial, truth, lower, upper);
    }
  }
  std::cout << fmt::format("{} systems at {} points: {} false bounds, {} decided, {} verified\n",
                           trials, points, wrong, decided, verified);
  // Infinite bounds are never false, so most must also say something.
  EXPECT_GE(100 * decided, 98 * points);
  EXPECT_GE(100 * verified, 85 * points);
}

TEST(HostileSystemsProperty, NoBoundIsFalse) { expect_no_false_bound(600, 30); }

// Most of these points are proven by the kernels.
TEST(HostileSystemsProperty, NoBoundOnASweepIsFalse) { expect_no_false_bound(100, 1); }

}  // namespace
}  // namespace rightmost::test
