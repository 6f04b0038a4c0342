// The parts that need Kokkos' headers.

#include "solvers/kernels/launch.hpp"

#include <future>
#include <random>

#include "kernels/lanes.hpp"
#include "models/tpetra/versions.hpp"
#include "solvers/trilinos_lock.hpp"
#include "support/helpers.hpp"

namespace rightmost::detail {
namespace {

INSTANTIATE_TEST_SUITE_P(Kernels, AtEachWidth, testing::Values(1, 2, 4, 8),
                         testing::PrintToStringParamName());

TEST(LaneExponentialProperty, StaysWithinItsProvenError) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> unit(-1, 1);
  for (int trial = 0; trial < 200'000; ++trial) {
    const double u = kLargestExponent * std::pow(unit(random), 5);
    const double v = 1e7 * std::pow(unit(random), 21);
    const auto [value, size] = lane_exp(LaneComplex<double>{u, v});
    const auto truth = std::exp(std::complex<long double>(u, v));
    const long double allowed = (20 + 1.5 * std::hypot(u, v)) * kEpsilon * std::abs(truth);
    ASSERT_LE(std::abs(std::complex<long double>(value.x, value.y) - truth), allowed) << u << v;
    ASSERT_LE(std::abs(size - std::abs(truth)), allowed) << u;
  }
}

TEST(Kernels, RunOnTheDefaultExecutionSpace) {
  constexpr Index kPoints = 1000;
  const ThreadBudget two(2);
  const auto lock = lock_trilinos();
  start_kokkos();
  // The root of s - c exp(-s), for c = x exp(x), is x.
  const std::vector<ExpansionKernel::Summand> summands{{0, 2, -1}, {2, 1, 2}};
  const std::vector<int> rows{0, 2, 4};
  const auto on_device = [](const auto& values) {
    Kokkos::View<typename std::decay_t<decltype(values)>::value_type*> view("test", values.size());
    const auto host = Kokkos::create_mirror_view(view);
    std::ranges::copy(values, host.data());
    Kokkos::deep_copy(view, host);
    return view;
  };
  const auto root_at = [](Index point) { return 0.5 + static_cast<double>(point) / kPoints; };
  std::vector<double> numbers(6 * kPoints, 0.0);
  for (Index point = 0; point < kPoints; ++point) {
    numbers[2 * kPoints + point] = 1;
    numbers[4 * kPoints + point] = -root_at(point) * std::exp(root_at(point));
    numbers[5 * kPoints + point] = 1e-14;
  }
  const auto balls = on_device(numbers);
  const auto terms = on_device(summands);
  const auto coefficient_rows = on_device(rows);
  const auto start = on_device(std::vector{1.0, 0.0});
  const auto roots = on_device(std::vector<double>(kRowsOfRoot * kPoints));
  launch(Kokkos::DefaultExecutionSpace(),
         OnePoint<ExpansionKernel>{{.points = kPoints,
                                    .summands = terms.data(),
                                    .summand_count = 2,
                                    .coefficient_rows = coefficient_rows.data(),
                                    .degree = 1,
                                    .balls = {balls.data(), kPoints},
                                    .starts = {start.data(), 1},
                                    .roots = {roots.data(), kPoints}}});
  const auto found = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), roots);
  for (Index point = 0; point < kPoints; ++point) {
    EXPECT_LT(found(kRadiusRow * kPoints + point), 1e-12);
    EXPECT_NEAR(found(point), root_at(point), found(kRadiusRow * kPoints + point));
  }
}

/// The outcome of a small map by PRA, from another thread than the one that started Kokkos.
std::string outcome_beside_the_hosts_kokkos() {
  Kokkos::initialize();
  const auto solve = [] {
    try {
      return map(test::shipped("oscillator_smooth").set("solver.nodes", 20)).summary().verified ==
                     900
                 ? std::string("solved")
                 : std::string("wrong");
    } catch (const std::runtime_error& error) {
      return std::string(error.what());
    }
  };
  const std::string other = std::async(std::launch::async, solve).get();
  return other + ", then " + solve();
}

TEST(KokkosOfTheHost, ServesAnotherThreadOrWeSayWhyNot) {
#if defined(KOKKOS_ENABLE_OPENMP) && KOKKOS_VERSION < 30700
  const char* expected = "serves only the thread that started it.*, then solved";
#else
  const char* expected = "solved, then solved";
#endif
  // A new process, in which Kokkos has not been started.
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  EXPECT_EXIT((std::cerr << outcome_beside_the_hosts_kokkos(), std::_Exit(0)),
              testing::ExitedWithCode(0), expected);
}

}  // namespace
}  // namespace rightmost::detail
