#include "solvers/certificate/verdict.hpp"

#include <algorithm>

namespace rightmost::detail {
namespace {

/// Relative to the root and the scale. Rounding the data moves a double root by about a tenth of
/// this.
constexpr double kTight = 1e-6;
/// Bounds this close around 0 leave a stability boundary.
constexpr double kTightOnTheAxis = 1e-9;

bool straddle(Bounds bounds) { return !(bounds.upper < 0 || bounds.lower > 0); }

}  // namespace

bool are_tight(Bounds bounds, double size, double scale, double tolerance) {
  const double width = bounds.upper - bounds.lower;
  return width <= kTightOnTheAxis * (size + scale) ||
         (!straddle(bounds) && width <= std::max(tolerance, kTight) * (size + scale));
}

PointResult judge(Complex root, double residual, bool settled, Bounds bounds, double scale,
                  double tolerance) {
  if (!std::isfinite(root.real())) return {};
  const double size = std::isfinite(root.imag()) ? modulus(root) : std::abs(root.real());
  const double real = std::min(std::max(root.real(), bounds.lower), bounds.upper);
  // The centre of a cluster may lie a little outside bounds that other means have narrowed.
  const double allowed = std::max(bounds.upper - bounds.lower, kTight * (size + scale));
  if (std::abs(real - root.real()) > allowed)
    return {root.real(), root.imag(), residual, Status::failed};
  if (are_tight(bounds, size, scale, tolerance))
    return {straddle(bounds) ? 0 : real, root.imag(), residual, Status::verified};
  return {real, root.imag(), residual, settled ? Status::converged : Status::failed};
}

Verdict verdict_of(Status status, Bounds bounds) {
  if (!straddle(bounds)) return bounds.upper < 0 ? Verdict::stable : Verdict::unstable;
  return status == Status::verified ? Verdict::marginal : Verdict::undecided;
}

}  // namespace rightmost::detail
