#include <gtest/gtest.h>

#include <iostream>
#include <random>

#include "support/collocation.hpp"

namespace rightmost::test {
namespace {

/// One to eight states and one to four delays, with dense, sparse and rank-one matrices.
SmallSystem random_system(std::mt19937_64& random) {
  std::normal_distribution<double> normal;
  std::uniform_real_distribution<double> uniform;
  SmallSystem system{static_cast<int>(1 + random() % 8), {}, {}};
  const auto n = static_cast<std::size_t>(system.size);
  const std::size_t delays = 1 + random() % 4;
  for (std::size_t k = 0; k <= delays; ++k) {
    const double gain = std::pow(10, k == 0 ? uniform(random) - 0.5 : 1.5 * uniform(random) - 1.2) /
                        std::sqrt(system.size);
    const auto shape = random() % 3;
    Values factors(2 * n);
    for (double& factor : factors) factor = normal(random);
    Values& matrix = system.matrices.emplace_back(n * n);
    for (std::size_t i = 0; i < n * n; ++i) {
      matrix[i] =
          gain * (shape == 0 && k > 0 ? factors[i / n] * factors[n + i % n] : normal(random));
      if (shape == 1 && i % (n + 1) != 0 && uniform(random) < 0.5) matrix[i] = 0;
    }
    system.delays.push_back(k == 0 ? 0 : 0.05 + 1.95 * uniform(random));
  }
  const double damping = 3 * uniform(random);
  for (std::size_t i = 0; i < n; ++i) system.matrices[0][i * (n + 1)] -= damping;
  return system;
}

/// A well-conditioned mixing of the states, then units that differ by up to eight orders.
Values random_transform(std::mt19937_64& random, int size) {
  std::uniform_real_distribution<double> uniform(-1, 1);
  Values transform;
  for (int row = 0; row < size; ++row) {
    const double unit = std::pow(10, 4 * uniform(random));
    for (int column = 0; column < size; ++column)
      transform.push_back(unit * ((row == column ? 1 : 0) + 0.8 * uniform(random) / size));
  }
  return transform;
}

// RIGHTMOST_TRIALS and RIGHTMOST_FIRST_TRIAL select the systems; each has its own seed.
TEST(RandomSystemsProperty, AgreeWithCollocationInAnyCoordinatesAndUnitOfTime) {
  const long trials = number_from_environment("RIGHTMOST_TRIALS", 400);
  const long first = number_from_environment("RIGHTMOST_FIRST_TRIAL", 0);
  MapOptions options;
  options.threads = 1;
  long wrong = 0;
  long unverified = 0;
  double largest_error = 0;
  double widest = 0;
  for (long trial = first; trial < first + trials; ++trial) {
    std::mt19937_64 random(trial);
    const SmallSystem system = random_system(random);
    const double unit = std::pow(10, std::uniform_real_distribution<double>(-6, 6)(random));
    const SmallSystem transformed = system.similar(random_transform(random, system.size));
    Complex expected = collocated_abscissa(system, 14);
    for (const auto& [form, scale] : {std::pair(system, 1.0),
                                      {system.in_time_unit(unit), unit},
                                      {transformed.in_time_unit(1 / unit), 1 / unit}}) {
      const Map whole = map(form.study(), options);
      const PointResult found = whole.points()[0];
      const auto error = [&, s = Complex(found.real, found.imag) / scale] {
        return std::abs(s - expected) / std::max(1.0, std::abs(expected));
      };
      if (found.status != Status::verified) {
        ++unverified;
        std::cout << "trial " << trial << " is " << to_string(found.status) << '\n';
        continue;
      }
      if (!(error() <= 1e-9)) expected = collocated_abscissa(system, 70);
      EXPECT_LE(error(), 1e-9) << "trial " << trial << ", expected " << expected;
      const auto [lower, upper] = whole.bounds()[0];
      const double width = (upper - lower) / scale / std::max(1.0, std::abs(expected));
      EXPECT_LE(width, 1e-8) << "trial " << trial;
      widest = std::max(widest, width);
      wrong += error() <= 1e-9 ? 0 : 1;
      largest_error = std::max(largest_error, error());
    }
  }
  std::cout << trials << " systems in three forms: " << wrong << " wrong, " << unverified
            << " not verified, largest error " << largest_error << ", widest bounds " << widest
            << '\n';
  EXPECT_LE(10'000 * unverified, trials);
}

}  // namespace
}  // namespace rightmost::test
