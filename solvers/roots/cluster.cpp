#include "solvers/roots/cluster.hpp"

#include <algorithm>

#include "solvers/roots/contour.hpp"

namespace rightmost::detail {
namespace {

struct Moments {
  /// The number of roots inside, up to the error of the quadrature.
  Complex count;
  /// The sum of their offsets from the centre.
  Complex offset;
  /// The largest relative rounding error of f on the rim.
  double noise = 0;

  [[nodiscard]] int whole() const { return static_cast<int>(std::lround(count.real())); }
  [[nodiscard]] double error() const { return std::abs(count - std::round(count.real())); }
};

/// The trapezoidal rule for f'/f on a circle; nothing if rounding hides f somewhere on it.
std::optional<Moments> integrate(CharacteristicFunction& f, Complex centre, double radius) {
  Moments moments;
  for (const auto& [offset, weight] : contour_nodes(radius)) {
    const Complex point = centre + offset;
    const Probe probe = f.probe(point);
    if (!(kRoundingLevel < kTrustedNoise * probe.residual)) return std::nullopt;
    // On a tiny circle, rounding moves the node.
    const Complex share = divide(weight * divide(point - centre, offset), probe.step);
    moments.noise = std::max(moments.noise, kRoundingLevel / probe.residual);
    moments.count += share;
    moments.offset += share * (point - centre);
  }
  if (!(std::abs(moments.count) < 1e6)) return std::nullopt;
  return moments;
}

/// Wider circles suffer less from rounding, until they feel the next root.
Complex sharpen_mean(CharacteristicFunction& f, Complex mean, double radius, const Moments& first) {
  double error = first.error() + first.noise;
  for (int widening = 0; widening < 6 && radius > 1e-12 * modulus(mean); ++widening) {
    radius *= 6;
    const auto wider = integrate(f, mean, radius);
    if (!wider || wider->whole() != first.whole() || 6 * (wider->error() + wider->noise) > error)
      break;
    error = wider->error() + wider->noise;
    mean += wider->offset / wider->count;
  }
  return mean;
}

}  // namespace

std::optional<Root> resolve_cluster(CharacteristicFunction& f, Complex point) {
  const double size = modulus(point);
  for (double radius = 256 * kEpsilon * (size + 1e-8 * f.scale());
       radius < 0.3 * (size + f.scale()); radius *= 2) {
    // A disc must hold both of a conjugate pair or keep away from the axis.
    const bool real = std::abs(point.imag()) < 2 * radius;
    const Complex centre = real ? point.real() : point;
    if (real && std::abs(point.imag()) > radius / 2) continue;
    const auto moments = integrate(f, centre, radius);
    if (!moments || moments->whole() < 1 || moments->error() > 0.02) continue;

    Complex mean = sharpen_mean(f, centre + moments->offset / moments->count, radius, *moments);
    mean = {mean.real(), real ? 0 : std::abs(mean.imag())};
    return Root{mean, moments->whole(), f.probe(mean).residual, radius, true};
  }
  return std::nullopt;
}

}  // namespace rightmost::detail
