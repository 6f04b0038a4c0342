#include "solvers/certificate/abscissa.hpp"

#include <algorithm>

#include "solvers/certificate/verdict.hpp"

namespace rightmost::detail {

void Chain::join(const Chain& other, double floor) {
  if (reach <= floor) *this = {std::max(explained, reach)};
  *this = {std::max(explained, other.explained), std::max(reach, other.reach), width + other.width,
           discs + other.discs};
}

bool Abscissa::is_essential() const {
  return std::isfinite(essential) &&
         (!root || root->value.real() <= essential + root->uncertainty + 1e-12 * scale);
}

double Abscissa::value() const { return is_essential() || !root ? essential : root->value.real(); }

PointResult Abscissa::result(double tolerance) const {
  if (is_essential()) return judge({essential, kInfinity}, 0, settled, bounds, scale, tolerance);
  if (!root) return {};
  return judge(root->value, root->residual, settled, bounds, scale, tolerance);
}

bool Abscissa::overrules(double real) const {
  const double size = root ? modulus(root->value) : 0;
  return !(std::abs(real - value()) <=
           1e-5 * (size + 1e-2 * scale) + (root ? 10 * root->uncertainty : 0));
}

void Abscissa::join(const Abscissa& other) {
  const bool both = root && other.root;
  const double least_scale = std::min(scale, other.scale);
  // Of roots that are level within rounding, the lowest is reported.
  double margin =
      both ? std::min(root->uncertainty + other.root->uncertainty, 1e-13 * least_scale) : 0;
  if (both && other.root->value.imag() < root->value.imag()) margin = -margin;
  const bool level = std::abs(other.value() - value()) <= 1e-10 * least_scale;
  if (other.value() > value() + margin) {
    root = other.root;
    essential = other.essential;
    tied = other.tied;
    subsystem = other.subsystem;
  }
  tied = tied || level;
  scale = least_scale;
  bounds = {std::max(bounds.lower, other.bounds.lower), std::max(bounds.upper, other.bounds.upper)};

  settled = settled && other.settled;

  followed = std::max(followed, other.followed);
}

Root root_in(const Disc& disc) {
  return {disc.centre, disc.multiplicity, disc.residual, disc.radius, disc.multiplicity > 1};
}

}  // namespace rightmost::detail
