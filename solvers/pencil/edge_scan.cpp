// A look from a shift gives a disc in which all eigenvalues are known. The vertical line through
// the best eigenvalue so far is covered with such discs, from the real axis to beyond the spectrum.
// They grow geometrically where the spectrum recedes, and stay small along a crowded edge. Real
// shifts at all distances then look for anything further out.

#include "solvers/pencil/edge_scan.hpp"

#include <algorithm>

#include "solvers/linear/preconditioners.hpp"
#include "solvers/pencil/arnoldi.hpp"

namespace rightmost::detail {
namespace {

constexpr Index kStepsOfALook = 30;
/// A Ritz value with this residual counts as an eigenvalue.
constexpr double kSeen = 1e-5;
/// One with this residual is worth a closer look.
constexpr double kGlimpsed = 0.1;
/// An eigenvalue nearer than this share of the first unconverged Ritz value would have gained
/// (1 / 0.8)^30, or 800 times, on it, which outweighs its small part in the start vector.
constexpr double kClearShare = 0.8;
/// A crowded edge takes a look for every few modes.
constexpr std::size_t kMostLooks = 3000;
/// In rates: where the first shift lies, and where the scan ends at the latest.
constexpr double kFirstShift = 1.37e-6;
constexpr double kHighestShift = 1e6;

class EdgeScan {
 public:
  EdgeScan(const SparsePencil& pencil, double rate, const Target& target)
      : pencil_(&pencil),
        rate_(rate),
        target_(target),
        side_(target.kind == Target::Kind::leftmost ? -1 : 1) {}

  std::optional<std::vector<RoughValue>> run() {
    const bool at_a_point = target_.kind == Target::Kind::nearest;
    const Look first = approach((at_a_point ? target_.point : 0) + side_ * kFirstShift * rate_);
    if (found_.empty()) return std::nullopt;
    if (at_a_point) return found_;
    const double height = cover_line(first.radius);
    // A mode is seen best from a real shift about as far from the line as the mode is from its
    // foot.
    constexpr double kBetweenRungs = 8;
    for (double distance = height; distance > first.radius && has_looks_left();
         distance /= kBetweenRungs)
      explore(line() + side_ * distance);
    return has_looks_left() ? std::optional(found_) : std::nullopt;
  }

 private:
  struct Look {
    Complex shift;
    double radius = 0;
    /// The nearest Ritz value, and the largest modulus of a credible one.
    Complex nearest = {};
    double extent = 0;
    /// The best unconverged Ritz value that no earlier disc rules out.
    std::optional<RoughValue> glimpse = {};
  };

  [[nodiscard]] bool has_looks_left() const { return looks_.size() < kMostLooks; }
  [[nodiscard]] double line() const { return side_ * lead_; }

  [[nodiscard]] bool is_covered(Complex value) const {
    return std::any_of(looks_.begin(), looks_.end(), [&](const Look& earlier) {
      return modulus(value - earlier.shift) < earlier.radius;
    });
  }

  void record(const RoughValue& seen) {
    const auto same = std::find_if(found_.begin(), found_.end(), [&](const RoughValue& old) {
      return modulus(old.value - seen.value) <= 10 * (old.error + seen.error);
    });
    if (same == found_.end()) {
      found_.push_back(seen);
    } else if (seen.error < same->error) {
      *same = seen;
    }
    lead_ = std::max(lead_, target_.merit(seen.value) - seen.error);
  }

  [[nodiscard]] ComplexLu factor(Complex& shift) const {
    try {
      return ComplexLu(pencil_->shifted(shift));
    } catch (const SingularMatrix&) {
      shift += side_ * kFirstShift * (modulus(shift) + rate_);
      return ComplexLu(pencil_->shifted(shift));
    }
  }

  Look look_from(Complex shift) {
    // Further out than this times the shift and the nearest value, lie infinite eigenvalues.
    constexpr double kCredible = 100;
    // Those of index two come in further, and a true one this far out is seen from another shift.
    constexpr double kNearby = 8;
    const ComplexLu lu = factor(shift);
    InvertedArnoldi arnoldi(*pencil_, lu, InvertedArnoldi::Side::right, {}, kStepsOfALook);
    arnoldi.advance(kStepsOfALook);
    const auto values = arnoldi.ritz_values(kStepsOfALook);
    Look look{shift};
    bool is_unbroken = true;
    for (const auto& [inverted, residual, coordinates] : values) {
      const double distance = 1 / modulus(inverted);
      const double least = 1 / modulus(values[0].inverted);
      const Complex value = shift + 1.0 / inverted;
      if (distance == least) look.nearest = value;
      const double accuracy = residual + 100 * kEpsilon * distance / least;
      const bool is_credible = distance <= kCredible * (least + modulus(shift));
      const bool is_seen = is_credible && accuracy <= kSeen;
      if (is_unbroken) {
        look.radius = std::max(look.radius, is_seen ? distance : kClearShare * distance);
        look.radius = std::min(look.radius, kCredible * (least + modulus(shift)));
      }
      is_unbroken = is_unbroken && is_seen;
      if (!is_credible || !(accuracy <= kGlimpsed)) continue;
      const RoughValue rough{{value.real(), std::abs(value.imag())},
                             accuracy * distance + 100 * kEpsilon * (modulus(value) + rate_),
                             modulus(value) > kPossiblyInfinite * rate_};
      look.extent = std::max(look.extent, modulus(value));
      // Far from normal, a small residual far from the shift proves little.
      if (is_unbroken) {
        record(rough);
      } else if (distance <= kNearby * (least + modulus(shift)) && !is_covered(rough.value) &&
                 (!look.glimpse ||
                  target_.merit(rough.value) > target_.merit(look.glimpse->value))) {
        look.glimpse = rough;
      }
    }
    return looks_.emplace_back(look);
  }

  /// Moves towards the nearest Ritz value until one converges.
  Look approach(Complex shift) {
    constexpr int kMostMoves = 12;
    Look look = look_from(shift);
    for (int move = 0; move < kMostMoves && found_.empty(); ++move) {
      const Complex closer = look.shift + 0.9 * (look.nearest - look.shift);
      look = look_from({closer.real(), std::abs(closer.imag())});
    }
    return look;
  }

  /// Looks from a shift, and then from beside whatever seems to lie beyond the line.
  Look explore(Complex shift) {
    const Look first = look_from(shift);
    for (Look look = first;
         look.glimpse && target_.merit(look.glimpse->value) > lead_ && has_looks_left();) {
      const auto [value, error, possibly_infinite] = *look.glimpse;
      if (modulus(value) > kHighestShift * rate_) break;
      look = look_from(value + side_ * std::max(error, 1e-3 * modulus(value - look.shift)));
    }
    return first;
  }

  /// How far up from `height` the discs cover the line without a gap.
  [[nodiscard]] double reach_from(double height) const {
    for (bool grown = true; grown;) {
      grown = false;
      for (const Look& look : looks_) {
        const double half_chord =
            std::sqrt(std::pow(look.radius, 2) - std::pow(look.shift.real() - line(), 2));
        const double top = look.shift.imag() + half_chord;
        if (!(look.shift.imag() - half_chord <= height && top > height)) continue;
        height = top;
        grown = true;
      }
    }
    return height;
  }

  /// Returns the height at which the spectrum has ended.
  double cover_line(double stride) {
    // Beyond this share of its height, a disc shows that the spectrum recedes like a sector.
    constexpr double kReceding = 0.6;
    // From a shift this many times as far out as all Ritz values, another would have stood out.
    constexpr double kBeyondAll = 3;
    double height = reach_from(0);
    while (height < kHighestShift * rate_ && has_looks_left()) {
      const Look look = explore({line() + side_ * 0.2 * stride, height + 0.8 * stride});
      const double reached = reach_from(height);
      if (reached == height) {
        stride = std::clamp(look.radius, stride / 16, stride / 2);
        continue;
      }
      height = reached;
      if (look.extent > 0 && look.shift.imag() > kBeyondAll * look.extent) break;
      stride = look.radius * (look.radius > kReceding * look.shift.imag() ? 2.5 : 1);
    }
    return height;
  }

  const SparsePencil* pencil_;
  double rate_;
  Target target_;
  double side_;
  std::vector<Look> looks_;
  std::vector<RoughValue> found_;
  double lead_ = -kInfinity;
};

}  // namespace

std::optional<std::vector<RoughValue>> scan_edge(const SparsePencil& pencil, double rate,
                                                 const Target& target) {
  return EdgeScan(pencil, rate, target).run();
}

}  // namespace rightmost::detail
