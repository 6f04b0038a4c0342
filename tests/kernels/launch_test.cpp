// The parts that need Kokkos' headers.

#include "solvers/kernels/launch.hpp"

#include <random>

#include "kernels/lanes.hpp"
#include "models/tpetra/versions.hpp"
#include "solvers/trilinos_lock.hpp"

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

}  // namespace
}  // namespace rightmost::detail
