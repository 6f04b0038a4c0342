#include <fmt/core.h>
#include <gtest/gtest.h>

#include "support/collocation.hpp"

namespace rightmost::test {
namespace {

const char* const kScalarModel =
    "model: {kind: delay, terms: [{matrix: [[a]]}, {matrix: [[b]], delay: tau}]}\n";

Complex scalar_formula(const Values& p) { return scalar_root(p[0], p[1], p[2]); }

/// A reflection, which hides any sparsity and is perfectly conditioned.
Values dense_transform(int size) {
  Values transform;
  const double square = size * (size + 1.0) * (2 * size + 1.0) / 6;
  for (int i = 1; i <= size; ++i) {
    for (int j = 1; j <= size; ++j) transform.push_back((i == j ? 1 : 0) - 2.0 * i * j / square);
  }
  return transform;
}

TEST(Track, MatchesLambertWOverGainsAndDelays) {
  const Map found =
      map_of(std::string("parameters: {a: {from: -3, to: 2, points: 12}, b: {from: -4, to: 2, "
                         "points: 13}, tau: {values: [0, 1e-9, 1e-3, 0.5, 1, 30]}}\n") +
             kScalarModel);
  EXPECT_EQ(found.summary().method, "track");
  expect_map(found, Status::verified, 1e-11, scalar_formula);
}

TEST(Track, FollowsTheHopsBetweenTheLobesOfTurning) {
  const Map found = map(shipped("turning").sweep("tau", 0, 60, 41).sweep("width", 0.01, 0.4, 10));
  expect_reference(found, "turning_lobes", 1e-10);
  EXPECT_EQ(found.summary().verified, 410);
}

TEST(Track, CopesWithHundredsOfRootsNearTheAxis) {
  expect_map(map_of(std::string("parameters: {a: {values: [-1, -0.6]}, b: {values: [-0.9, -1.2, "
                                "0.5]}, tau: {values: [300, 1000]}}\n") +
                    kScalarModel),
             Status::verified, 1e-12, scalar_formula);
}

TEST(Track, GivesDoubleAndTripleRootsAtTheirCentre) {
  expect_map(map_of(std::string("parameters: {a: 1, b: -1, tau: 1}\n") + kScalarModel),
             Status::verified, 1e-10, [](const Values&) { return 0; });
  // These gains make the oscillator's characteristic function and two derivatives vanish at r.
  // Rounding them moves the three roots by 1e-5, so the bounds cannot be tight.
  expect_map(map_of(R"(
parameters: {r: (-4.3 + sqrt(4.09))/2, p: r^2 + 0.3*r + 1, K2: exp(r)*(p + 2*r + 0.3), K1: exp(r)*p - K2*r}
model: {kind: delay, terms: [{matrix: [[0, 1], [-1, -0.3]]}, {matrix: [[0, 0], [K1, K2]], delay: 1}]})"),
             Status::converged, 1e-8, [](const Values&) { return (-4.3 + std::sqrt(4.09)) / 2; });
}

TEST(Track, PutsRootsOnTheAxisExactlyThere) {
  const Map found =
      map_of(std::string("parameters: {a: 0, b: {values: [-pi/2, 0]}, tau: 1}\n") + kScalarModel);
  expect_map(found, Status::verified, 1e-14, [](const Values& p) { return Complex(0, -p[0]); });
  EXPECT_EQ(found.summary().statistics.max, 0);
  EXPECT_EQ(found.summary().statistics.min, 0);
}

TEST(Track, KeepsFullAccuracyWithIdenticalSubsystems) {
  for (const int copies : {2, 3, 6, 12}) {
    SmallSystem system{
        2 * copies,
        {Values(std::size_t{4} * copies * copies), Values(std::size_t{4} * copies * copies)},
        {0, 1}};
    for (int i = 0; i < system.size; ++i) {
      system.matrices[0][i * system.size + i] = i % 2 == 0 ? -0.5 : -2;
      system.matrices[1][i * system.size + i] = i % 2 == 0 ? -1.5 : 0.3;
    }
    for (const SmallSystem& form : {system, system.similar(dense_transform(system.size))}) {
      SCOPED_TRACE(copies);
      expect_map(map(form.study()), Status::verified, 1e-11,
                 [](const Values&) { return scalar_root(-0.5, -1.5, 1); });
    }
  }
}

TEST(Track, SolvesALongPlatoonVehicleByVehicle) {
  Study study;
  study.sweep("k", 0.1, 2, 5).add_term(tridiagonal(2000, 1, -1, 0), "k", "0.7");
  const Map found = map(study);
  EXPECT_EQ(found.summary().method, "track");
  expect_map(found, Status::verified, 1e-12,
             [](const Values& p) { return scalar_root(0, -p[0], 0.7); });
}

TEST(Track, SolvesAChainWithADrift) {
  for (const int size : {30, 400}) {
    Study study;
    study.add_term(tridiagonal(size, 0.5, -1.8, 1.5))
        .add_term(tridiagonal(size, 0, 0.02, 0), "1", "1");
    const Map found = map(study);
    EXPECT_EQ(found.summary().repaired, 0);
    expect_map(found, Status::verified, 1e-8,
               [cosine = std::cos(std::acos(-1.0) / (size + 1))](const Values&) {
                 return scalar_root(-1.8 + std::sqrt(3.0) * cosine, 0.02, 1);
               });
  }
}

TEST(Track, IsNotSlowedOrFooledByStiffModes) {
  // The determinant is (s + fast) (s + 0.5 + exp(-s)), which a change of coordinates hides.
  for (const double fast : {1e3, 1e6}) {
    const SmallSystem system{2, {{-0.5, 0, 0, -fast}, {-1, 0, 0, 0}}, {0, 1}};
    expect_map(map(system.similar(dense_transform(2)).study()), Status::verified, 1e-15 * fast,
               [](const Values&) { return scalar_root(-0.5, -1, 1); });
  }
  // A lightly damped mode far up the axis, whose root is known to first order in the gain.
  expect_map(map_of("{parameters: {g: {values: [0.5, -0.5]}}, model: {kind: quasipolynomial, "
                    "terms: [{coefficients: [1e8, 0.001, 1]}, {coefficients: [g], delay: 1}]}}"),
             Status::verified, 1e-12, [](const Values& p) {
               const Complex mode(-0.0005, 1e4);
               return mode - p[0] * std::exp(-mode) / Complex(0, 2e4);
             });
}

TEST(Track, SolvesASingularlyPerturbedSystem) {
  const Map found = map_of(
      "{parameters: {e: {values: [1e-2, 1e-4, 1e-7]}}, model: {kind: delay, mass: [[e]], terms: "
      "[{matrix: [[-1]]}, {matrix: [[0.5]], delay: 1}]}}");
  expect_map(found, Status::verified, 1e-10, [](const Values& p) {
    double s = 0;
    for (int step = 0; step < 50; ++step) s = std::log(0.5 / (1 + p[0] * s));
    return s;
  });
}

TEST(Track, SeesDelaysDropOutOfTheDeterminant) {
  const auto minus_one = [](const Values&) { return -1; };
  for (const char* nilpotent :
       {"[[0, 1], [0, 0]]", "[[1, -1], [1, -1]]", "[[0.3, -0.9], [0.1, -0.3]]"}) {
    expect_map(map_of(fmt::format(
                   "{{parameters: {{tau: {{values: [1, 20, 50]}}}}, model: {{kind: delay, terms: "
                   "[{{matrix: [[-1, 0], [0, -1]]}}, {{matrix: {}, delay: tau}}]}}}}",
                   nilpotent)),
               Status::verified, 1e-9, minus_one);
  }
  // A Smith predictor with an exact model: the roots are those of the plant and of the loop without
  // delay.
  expect_map(map_of(R"(
parameters: {tau: {values: [1, 10, 40]}, k: 3.7}
model:
  kind: delay
  terms:
    - matrix: [[-1, 0], [-k, -1 - k]]
    - {matrix: [[-k, -k], [0, k]], delay: tau}
    - {matrix: [[0, k], [0, 0]], delay: 2*tau})"),
             Status::verified, 1e-9, minus_one);
}

TEST(Track, IgnoresTheScalingOfACompanionForm) {
  // (s + 1)(s + 1e2)(s + 1e4)(s + 1e6) times (s + 0.5 + exp(-s)) has the roots of its last factor
  // on the right.
  const Map found = map_of(R"(
parameters: {c0: 1e12, c1: 1.010101e12, c2: 10102010100, c3: 1010101}
model:
  kind: delay
  terms:
    - matrix: [[0, 1, 0, 0, 0], [0, 0, 1, 0, 0], [0, 0, 0, 1, 0], [0, 0, 0, 0, 1], [-c0/2, -c0 - c1/2, -c1 - c2/2, -c2 - c3/2, -c3 - 1/2]]
    - {u: [0, 0, 0, 0, -1], q: [c0, c1, c2, c3, 1], delay: 1})");
  expect_map(found, Status::verified, 1e-11,
             [](const Values&) { return scalar_root(-0.5, -1, 1); });
}

TEST(Track, LetsDelaysVanishCoincideAndSwap) {
  const Map found = map_of(R"(
parameters: {p: {values: [0, 0.5, 1, 2]}, q: {values: [0.5, 1, 1.5]}}
model: {kind: delay, terms: [{matrix: [[0, 1], [-1, -0.2]]}, {matrix: [[0, 0], [-0.5, 0]], delay: p}, {matrix: [[0.1, 0], [0, -0.7]], delay: q}]})");
  expect_map(found, Status::verified, 1e-10, [](const Values& p) {
    return collocated_abscissa(
        {2, {{0, 1, -1, -0.2}, {0, 0, -0.5, 0}, {0.1, 0, 0, -0.7}}, {0, p[0], p[1]}}, 24);
  });
}

TEST(Track, GivesTheSameDigitsOnAnyNumberOfThreads) {
  MapOptions options;
  options.threads = 1;
  const Map alone = map(shipped("turning"), options);
  options.threads = 3;
  expect_same_map(map(shipped("turning"), options), alone, 0);
}

TEST(Pointwise, CollocationAloneMatchesLambertW) {
  expect_map(
      map_of(std::string(
                 "solver: {method: pointwise, verify: false}\nparameters: {a: {from: -3, to: 2, "
                 "points: 5}, b: {from: -4, to: 2, points: 7}, tau: {values: [0, 0.6, 4]}}\n") +
             kScalarModel),
      Status::converged, 1e-9, scalar_formula);
}

}  // namespace
}  // namespace rightmost::test
