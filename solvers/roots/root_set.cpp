#include "solvers/roots/root_set.hpp"

#include <algorithm>

#include "solvers/cancellation.hpp"
#include "solvers/roots/cluster.hpp"

namespace rightmost::detail {
namespace {

/// Roots closer than this many times their uncertainty are not told apart.
constexpr double kSeparation = 32;

Complex upper(Complex s) { return {s.real(), std::abs(s.imag())}; }

/// Newton's method creeps towards a multiple root, at a rate that gives the multiplicity away.
class MultiplicityGuess {
 public:
  /// The factor on the next step, given the last move and the change of f/f' that it caused.
  int update(Complex move, Complex step_change) {
    const Complex estimate = divide(move, step_change);
    const bool plausible = enabled_ && estimate.real() > 1.7 && estimate.real() < 1e4 &&
                           std::abs(estimate.imag()) < 0.1 * estimate.real();
    const int guess = plausible ? static_cast<int>(std::lround(estimate.real())) : 1;
    const bool confirmed = guess == last_;
    last_ = guess;
    return confirmed ? guess : 1;
  }
  void give_up() { enabled_ = false; }

 private:
  int last_ = 1;
  bool enabled_ = true;
};

}  // namespace

void RootSet::reset(CharacteristicFunction& f, std::span<const Excluded> excluded) {
  excluded_ = excluded;
  f_ = &f;
  roots_.clear();
}

std::span<const Root> RootSet::neighbours(Complex s) const {
  constexpr Index kEachSide = 24;
  if (std::ssize(roots_) <= 2 * kEachSide) return roots_;
  const auto above = std::partition_point(roots_.begin(), roots_.end(), [&](const Root& root) {
    return root.value.imag() < std::abs(s.imag());
  });
  const Index middle = above - roots_.begin();
  // Real roots are in no order among themselves, so they are taken together.
  Index first = std::max<Index>(0, middle - kEachSide);
  Index last = std::min(std::ssize(roots_), middle + kEachSide);
  if (roots_[first].value.imag() == 0) first = 0;
  while (last < std::ssize(roots_) && roots_[last].value.imag() == 0) ++last;
  return std::span(roots_).subspan(first, last - first);
}

Complex RootSet::deflated(Complex s, Complex step) const {
  Complex pull = 0;
  for (const Root& root : neighbours(s)) {
    pull += divide(root.multiplicity, s - root.value);
    if (root.value.imag() != 0) pull += divide(root.multiplicity, s - std::conj(root.value));
  }
  return divide(step, 1.0 - step * pull);
}

const Root* RootSet::known_near(Complex s, double uncertainty) const {
  for (const Root& root : roots_) {
    const double own = (root.counted ? 2 : kSeparation) * root.uncertainty;
    const double radius = own + kSeparation * uncertainty;
    if (std::abs(root.value.real() - s.real()) <= radius &&
        std::abs(root.value.imag() - std::abs(s.imag())) <= radius) {
      return &root;
    }
  }
  return nullptr;
}

bool RootSet::refine(Complex guess, bool deflate) {
  constexpr int kMaxIterations = 150;
  constexpr int kMaxSetbacks = 12;
  // Far to the left the exponentials swamp everything else.
  const double longest_retreat = 2 / f_->longest_delay();
  MultiplicityGuess multiplicity;
  Complex s = guess;
  Complex last_point;
  Complex last_step = kInfinity;
  int factor = 1;
  bool jumped = false;
  for (int iteration = 0, setbacks = 0; iteration < kMaxIterations; ++iteration) {
    poll_cancellation();
    Probe probe = f_->probe(s);
    const double length = modulus(probe.step);
    const bool stalled = probe.residual < 50 * kRoundingLevel && 3 * length > modulus(last_step);
    if (probe.residual <= kRoundingLevel || length <= kEpsilon * modulus(s) || stalled) {
      probe.uncertainty = std::max(probe.uncertainty, length) + kEpsilon * modulus(s);
      const bool last_digits = length <= 16 * kEpsilon * modulus(s);
      return accept(last_digits ? s - probe.step : s, probe, jumped || stalled, deflate);
    }

    const Complex step = deflate ? deflated(s, probe.step) : probe.step;
    const bool closer = modulus(step) < modulus(last_step);
    if (factor > 1 && !closer) {
      // The jump ended between the members of a cluster.
      multiplicity.give_up();
      s = last_point - last_step;
      factor = 1;
      continue;
    }
    if (!is_finite(step) || (!closer && ++setbacks > kMaxSetbacks)) break;
    factor = iteration == 0 ? 1 : multiplicity.update(s - last_point, step - last_step);
    jumped = factor > 1;
    last_point = s;
    last_step = step;
    const Complex move = static_cast<double>(factor) * step;
    s -= move.real() > longest_retreat ? move * (longest_retreat / move.real()) : move;
  }
  return false;
}

bool RootSet::accept(Complex s, const Probe& probe, bool maybe_multiple, bool deflate) {
  s = upper(s);
  const bool sharp = probe.uncertainty <= 1e-11 * (modulus(s) + 1e-3 * f_->scale());
  if (const Root* known = known_near(s, sharp ? probe.uncertainty : 0)) {
    // A root that attracts the iteration although it is divided out is a multiple one.
    return deflate && !known->counted && add_cluster(known->value);
  }
  if (maybe_multiple || !sharp) return add_cluster(s);
  if (s.imag() <= kSeparation * probe.uncertainty) s = s.real();
  insert({s, 1, probe.residual, probe.uncertainty, false});
  return true;
}

bool RootSet::add_cluster(Complex s) {
  const std::optional<Root> cluster = resolve_cluster(*f_, s);
  if (!cluster) return false;
  const auto overlaps = [&](const Root& root) {
    return modulus(root.value - cluster->value) <= 1.5 * (cluster->uncertainty + root.uncertainty);
  };
  Index replaced = 0;
  for (const Root& root : roots_) replaced += overlaps(root) ? root.weight() : 0;
  if (replaced > cluster->weight()) return false;
  std::erase_if(roots_, overlaps);
  insert(*cluster);
  return cluster->weight() > replaced;
}

void RootSet::insert(const Root& root) {
  const auto lower = [](const Root& a, const Root& b) { return a.value.imag() < b.value.imag(); };
  roots_.insert(std::upper_bound(roots_.begin(), roots_.end(), root, lower), root);
}

bool RootSet::follow_hints(std::span<const Hint> hints, Index attempts, double line, Index wanted) {
  starts_.clear();
  double before = kInfinity;
  bool falling = true;
  Hint previous;
  for (const Hint& hint : hints) {
    const Complex step = deflated(hint.point, hint.step);
    const double length = is_finite(step) ? modulus(step) : kInfinity;
    if (falling && length > before) starts_.push_back(previous);
    falling = length <= before;
    before = length;
    previous = {hint.point, step};
  }
  if (falling && std::isfinite(before)) starts_.push_back(previous);

  // The most promising start points to a root that is close, and on the right.
  const auto doubt = [](const Hint& hint) { return 2 * modulus(hint.step) + hint.step.real(); };
  std::sort(starts_.begin(), starts_.end(),
            [&](const Hint& a, const Hint& b) { return doubt(a) < doubt(b); });
  bool gained = false;
  for (Index i = 0; i < std::min(attempts, std::ssize(starts_)); ++i) {
    // Newton's method cannot leave the real axis on its own.
    const Complex lift(0, starts_[i].point.imag() == 0 ? 0.1 * modulus(starts_[i].step) : 0);
    if (!refine(starts_[i].point + lift, true)) continue;
    gained = true;
    if (weight_right_of(line) >= wanted) break;
  }
  return gained;
}

bool RootSet::is_excluded(const Root& root) const {
  return std::ranges::any_of(excluded_, [&](const Excluded& known) {
    return known.is_near(root.value, root.uncertainty);
  });
}

const Root* RootSet::rightmost() const {
  const Root* best = nullptr;
  for (const Root& root : roots_) {
    if (is_excluded(root)) continue;
    const double level = best == nullptr ? 0
                                         : std::min(root.uncertainty + best->uncertainty,
                                                    1e-12 * modulus(best->value));
    if (best == nullptr || root.value.real() > best->value.real() + level ||
        (root.value.imag() == best->value.imag() && root.value.real() > best->value.real())) {
      best = &root;
    }
  }
  return best;
}

double RootSet::isolation(const Root& root) const {
  double distance = root.value.imag() == 0 ? kInfinity : 2 * root.value.imag();
  for (const Root& other : roots()) {
    if (&other != &root) distance = std::min(distance, modulus(other.value - root.value));
  }
  return distance;
}

Index RootSet::weight_right_of(double line) const {
  Index weight = 0;
  for (const Root& root : roots_) weight += root.value.real() > line ? root.weight() : 0;
  return weight;
}

}  // namespace rightmost::detail
