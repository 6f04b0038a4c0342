#include "solvers/forms/scalar_enclosure.hpp"

#include <algorithm>

namespace rightmost::detail {
namespace {

/// One side of an inequality must be this much the larger, which covers the rounding of both.
constexpr double kClearly = 1.001;

void expand_at(TaylorModel& model, Complex s, int terms, Precision precision) {
  model.move_to_line(s.real());
  model.expand(s.imag(), terms, precision);
}

// docs/verification.md, (S5). The disc is centred on the next iterate of Newton's method.
std::optional<Disc> simple_disc(const TaylorModel& model, TaylorModel::Error& error) {
  const Complex step = -divide(model[0], model[1]);
  const double length = modulus(step) * kClearly;
  const double slope = modulus(model[1]);
  double outer = 2 * length + 1e-9 * modulus(model.point());
  for (int tries = 0; tries < 2; ++tries) {
    error = model.error(outer, TaylorModel::Region::disc);
    const double noise = error.noise() + 8 * kEpsilon * length * slope;
    const double radius = 1.25 * (noise + 2 * error.remainder * length * length) / slope;
    const double farthest = length + radius;
    if (farthest > outer) {
      outer = 2 * farthest;
      continue;
    }
    if (!(slope * radius > kClearly * (noise + error.remainder * farthest * farthest))) break;
    const Complex centre = model.point() + step;
    return Disc{centre, radius + 2 * kEpsilon * modulus(centre), 1,
                error.size > 0 ? modulus(model[0]) / error.size : 0};
  }
  return std::nullopt;
}

// docs/verification.md, (S6): Pellet's test.
std::optional<Disc> cluster_disc(const TaylorModel& model, int multiplicity,
                                 TaylorModel::Error& error) {
  error = model.error(0, TaylorModel::Region::disc);
  const double dominant = modulus(model[multiplicity]);
  double least = 0;
  for (int k = 0; k < multiplicity; ++k) {
    const double size = modulus(model[k]) + (k == 0 ? error.noise() : 0);
    least = std::max(least, std::pow(size / dominant, 1.0 / (multiplicity - k)));
  }
  // The smallest radius that passes is between one and two times that, if any does.
  for (const double factor : {1.1, 1.3, 1.6, 2.1, 3.0}) {
    const double radius = factor * least;
    const TaylorModel::Error within = model.error(radius, TaylorModel::Region::disc);
    double others = within.remainder;
    for (int k = model.terms() - 1; k >= 0; --k)
      others = others * radius + (k == multiplicity ? 0 : modulus(model[k]));
    if (dominant * std::pow(radius, multiplicity) > kClearly * (others + within.noise()))
      return Disc{model.point(), radius, multiplicity,
                  error.size > 0 ? modulus(model[0]) / error.size : 0};
  }
  return std::nullopt;
}

/// The centre of m roots is close to a simple zero of the derivative of order m - 1.
std::optional<Disc> cluster_near(TaylorModel& model, Complex s, int multiplicity,
                                 Precision precision, TaylorModel::Error& error) {
  constexpr int kExtraTerms = 4;
  constexpr int kMostSteps = 6;
  Complex centre = s;
  for (int steps = 0;; ++steps) {
    expand_at(model, centre, multiplicity + kExtraTerms, precision);
    const Complex step =
        divide(model[multiplicity - 1], static_cast<double>(multiplicity) * model[multiplicity]);
    if (steps == kMostSteps || !(modulus(step) > kEpsilon * modulus(centre))) break;
    centre -= step;
  }
  return cluster_disc(model, multiplicity, error);
}

std::optional<Disc> disc_in(TaylorModel& model, Complex s, int multiplicity, Precision precision,
                            double scale, TaylorModel::Error& error) {
  // Two exponentials and a few states have no larger clusters, short of a design for them.
  constexpr int kMostAdded = 14;
  if (multiplicity == 1) {
    expand_at(model, s, 2, precision);
    if (auto disc = simple_disc(model, error)) return disc;
  }
  const int most = std::min(multiplicity + kMostAdded, kLongestSeries - 4);
  for (int together = std::max(multiplicity, 2); together <= most; ++together) {
    auto disc = cluster_near(model, s, together, precision, error);
    if (disc && disc->centre.imag() != 0 && disc->centre.imag() <= disc->radius)
      disc = cluster_near(model, disc->centre.real(), together, precision, error);
    if (disc && modulus(disc->centre - s) <= 2 * disc->radius + 1e-3 * scale) return disc;
  }
  return std::nullopt;
}

}  // namespace

std::optional<Disc> enclose_roots(TaylorModel& model, Complex s, int multiplicity, double scale,
                                  bool has_digits) {
  std::optional<Disc> best;
  for (const Precision precision :
       {Precision::standard, Precision::extended, Precision::multiple}) {
    TaylorModel::Error error;
    const auto disc = disc_in(model, s, multiplicity, precision, scale, error);
    if (disc && (!best || disc->radius < best->radius)) best = disc;
    const bool sharp = best && best->radius <= kSharpRoot * (modulus(s) + scale);
    if (sharp || !has_digits || error.rounding < error.data) break;
  }
  return best;
}

}  // namespace rightmost::detail
