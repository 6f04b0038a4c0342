#include "solvers/certificate/closing_in.hpp"

#include <algorithm>

namespace rightmost::detail {
namespace {

/// Each line is this many times closer than the last, and a count on it about twice as dear.
constexpr double kApproach = 8;
/// Relative to the root and the scale. Nothing is gained by coming closer.
constexpr double kClosest = 1e-10;
/// From the scale, this many retreats reach any root that a double can tell from the others.
constexpr int kMostRetreats = 24;

class LineCounter {
 public:
  LineCounter(CharacteristicFunction& f, Index max_samples, Certificate& certificate)
      : f_(&f), samples_left_(max_samples), certificate_(&certificate) {}

  bool count(double line) {
    if (samples_left_ <= 0) return false;
    const auto roots = count_right_of(*f_, line, samples_left_ / 2 + 1, hints_);
    samples_left_ -= std::ssize(hints_);
    if (roots) certificate_->add(CountedLine{line, *roots});
    return roots.has_value();
  }

  /// How far the bound on one side is from `lead`.
  double distance(double lead, double side) {
    const Bounds bounds = certificate_->bounds();
    return side > 0 ? bounds.upper - lead : lead - bounds.lower;
  }

  void approach(double lead, double side) {
    double offset = 0.1 * f_->scale();
    for (int retreats = 0; retreats < kMostRetreats && std::isinf(distance(lead, side));
         ++retreats, offset *= kApproach) {
      count(lead + side * offset);
    }
    const double closest = kClosest * (std::abs(lead) + f_->scale());
    for (offset = distance(lead, side) / kApproach; offset > closest && std::isfinite(offset);
         offset /= kApproach) {
      if (!count(lead + side * offset) || distance(lead, side) > 2 * offset) break;
    }
  }

 private:
  CharacteristicFunction* f_;
  Index samples_left_;
  Certificate* certificate_;
  std::vector<Hint> hints_;
};

}  // namespace

void close_in(CharacteristicFunction& f, double lead, double floor, Index max_samples,
              Certificate& certificate) {
  const auto undecided = [&] {
    const Bounds bounds = certificate.bounds();
    return bounds.upper >= 0 && bounds.lower <= 0;
  };
  // The verdict comes first, and needs only a line between the root and the axis.
  LineCounter for_verdict(f, max_samples / 2, certificate);
  for (const double share : {0.48, 0.02}) {
    if (undecided() && lead != 0) for_verdict.count(share * lead);
  }
  LineCounter(f, max_samples / 4, certificate).approach(std::max(lead, floor), 1);
  if (lead >= floor) LineCounter(f, max_samples / 4, certificate).approach(lead, -1);
}

}  // namespace rightmost::detail
