#include "solvers/forms/count.hpp"

#include <algorithm>
#include <numbers>

#include "solvers/cancellation.hpp"

namespace rightmost::detail {
namespace {

constexpr double kHalfTurn = std::numbers::pi;
/// A stretch this short, relative to its height, has few doubles in it.
constexpr double kShortestStretch = 128 * kEpsilon;
/// Of its reach a sample is relied on for this much, which leaves room for rounding the heights.
constexpr double kReliedOn = 0.98;

/// The angle equal to `angle` up to whole turns that is nearest to `guide`.
double nearest_branch(double angle, double guide) {
  const double turns = (guide - angle) / (2 * kHalfTurn);
  const auto whole = static_cast<long long>(turns + std::copysign(0.5, turns));
  return angle + 2 * kHalfTurn * static_cast<double>(whole);
}

}  // namespace

// docs/verification.md, (C1).
std::optional<Index> count_right_of(CharacteristicFunction& f, double line, Index max_samples,
                                    std::vector<Hint>& hints) {
  hints.clear();
  const std::optional<LineTop> top = f.open_line(line);
  if (!top) return std::nullopt;

  double height = 0;
  LineSample here = f.sample(0, std::max(f.scale(), 0.25 * std::abs(line)));
  hints.push_back({line, here.step});
  if (!(here.ahead > 0)) return std::nullopt;
  // f is real on the real axis, so this is a whole number of half turns.
  const double start = here.angle;
  double angle = start;
  double boldness = 1.8;

  while (height + kReliedOn * here.ahead < top->height) {
    poll_cancellation();
    if (std::ssize(hints) >= max_samples || here.ahead < kShortestStretch * height)
      return std::nullopt;
    // Step past the stretch of this sample, in the hope that the next one reaches back to it.
    double stride = std::min(boldness * here.ahead, top->height - height);
    LineSample next = f.sample(height + stride, 3 * here.ahead);
    if (!(kReliedOn * (here.ahead + next.behind) > stride)) {
      stride = kReliedOn * here.ahead;
      next = f.sample(height + stride, 2 * here.ahead);
    }
    height += stride;
    hints.push_back({{line, height}, next.step});
    if (!(next.ahead > 0)) return std::nullopt;
    const double meeting = std::min(here.ahead, stride);
    angle =
        nearest_branch(next.angle, angle + here.rate * meeting + next.rate * (stride - meeting));
    boldness = 1 + 0.8 * std::min(1.0, next.ahead / here.ahead);
    here = next;
  }

  angle = nearest_branch(top->angle, angle + here.rate * (top->height - height));
  const double roots = (top->angle - (angle - start)) / kHalfTurn + static_cast<double>(top->poles);
  if (!(std::abs(roots - std::round(roots)) < 0.01) || roots < -0.5) return std::nullopt;
  return std::llround(roots);
}

}  // namespace rightmost::detail
