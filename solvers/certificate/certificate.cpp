#include "solvers/certificate/certificate.hpp"

#include <algorithm>

#include "models/interval.hpp"

namespace rightmost::detail {
namespace {

/// A disc off the real axis stands for its mirror image too.
Index weight_of(const Disc& disc) {
  return disc.centre.imag() == 0 ? disc.multiplicity : 2 * disc.multiplicity;
}

bool overlap(const Disc& a, const Disc& b) {
  return modulus(a.centre - b.centre) <= (a.radius + b.radius) * kRoundUp;
}

}  // namespace

Bounds extent_of(const Disc& disc) {
  const double centre = disc.centre.real();
  if (disc.radius == 0) return {centre, centre};
  // Half of the last term covers the rounding of the sum, and kRoundUp the rest.
  const double reach = disc.radius * kRoundUp + kEpsilon * std::abs(centre);
  return {centre - reach, centre + reach};
}

void add_disjoint(const Disc& disc, std::vector<Disc>& discs) {
  Index covered = 0;
  double widest = 0;
  for (const Disc& old : discs) {
    if (!overlap(old, disc)) continue;
    covered += weight_of(old);
    widest = std::max(widest, old.radius);
  }
  if (weight_of(disc) < covered || (weight_of(disc) == covered && disc.radius >= widest)) return;
  if (covered > 0) std::erase_if(discs, [&](const Disc& old) { return overlap(old, disc); });
  discs.push_back(disc);
}

void Certificate::start(std::span<const Excluded> excluded) {
  excluded_ = excluded;
  lines_.clear();
  discs_.clear();
  bounds_ = {};
}

void Certificate::add(CountedLine line) {
  if (std::ranges::find(lines_, line.real, &CountedLine::real) == lines_.end())
    lines_.push_back(line);
}

void Certificate::add(Disc disc) {
  const double height = std::abs(disc.centre.imag());
  if (height <= disc.radius * kRoundUp) disc.radius = (disc.radius + height) * kRoundUp;
  disc.centre.imag(height <= disc.radius ? 0 : height);
  if (!std::isfinite(modulus(disc.centre) + disc.radius)) return;
  if (!is_excluded(disc)) raise_lower(extent_of(disc).lower);
  add_disjoint(disc, discs_);
}

void Certificate::forget_discs() {
  bounds_ = bounds();
  discs_.clear();
}

bool Certificate::is_excluded(const Disc& disc) const {
  return std::ranges::any_of(
      excluded_, [&](const Excluded& root) { return root.is_near(disc.centre, disc.radius); });
}

Index Certificate::weight_right_of(double line) const {
  Index weight = 0;
  for (const Disc& disc : discs_) weight += extent_of(disc).lower > line ? weight_of(disc) : 0;
  return weight;
}

Index Certificate::excluded_right_of(double line) const {
  for (const Excluded& root : excluded_) {
    const auto holds = [&](const Disc& disc) { return root.is_near(disc.centre, disc.radius); };
    if (root.value.real() + root.slack >= line && std::ranges::none_of(discs_, holds))
      return std::numeric_limits<Index>::max();
  }
  Index weight = 0;
  for (const Disc& disc : discs_)
    weight += is_excluded(disc) && extent_of(disc).upper > line ? weight_of(disc) : 0;
  return weight;
}

Bounds Certificate::bounds() {
  for (const auto& [real, roots] : lines_) {
    if (roots > excluded_right_of(real)) raise_lower(real);
    if (roots != weight_right_of(real)) continue;
    double upper = real;
    for (const Disc& disc : discs_) {
      const Bounds extent = extent_of(disc);
      if (extent.lower > real && !is_excluded(disc)) upper = std::max(upper, extent.upper);
    }
    bounds_.upper = std::min(bounds_.upper, upper);
  }
  return bounds_;
}

const Disc* Certificate::leader() const {
  // Real parts closer than this share of the root are level, however wide the discs.
  constexpr double kLevel = 1e-12;
  const Disc* best = nullptr;
  for (const Disc& disc : discs_) {
    if (is_excluded(disc)) continue;
    if (best != nullptr) {
      const double gain = disc.centre.real() - best->centre.real();
      const double level = std::min(disc.radius + best->radius, kLevel * modulus(best->centre));
      const bool lower = disc.centre.imag() < best->centre.imag();
      if (disc.centre.imag() == best->centre.imag() ? gain <= 0 : gain <= (lower ? -level : level))
        continue;
    }
    best = &disc;
  }
  return best;
}

bool Certificate::explains_leader() const {
  const Disc* best = leader();
  return best != nullptr && explained_line() < best->centre.real();
}

double Certificate::explained_line() const {
  double line = kInfinity;
  for (const auto& [real, roots] : lines_) {
    if (roots == weight_right_of(real)) line = std::min(line, real);
  }
  return line;
}

}  // namespace rightmost::detail
