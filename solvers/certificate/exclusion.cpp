#include "solvers/certificate/exclusion.hpp"

#include <fmt/core.h>

#include "models/interval_functions.hpp"
#include "solvers/certificate/certificate.hpp"

namespace rightmost::detail {
namespace {

[[noreturn]] void refuse(std::span<const Excluded> excluded, Complex value) {
  const auto listed = std::ranges::count_if(
      excluded, [&](const Excluded& root) { return root.is_claimed && root.value == value; });
  const double real = value.real() + 0.0;
  throw NotARoot(
      listed == 1 ? fmt::format("the excluded value {} is not a root", real)
                  : fmt::format("the value {} is excluded {} times, and is not a root that often",
                                real, listed));
}

}  // namespace

void evaluate_excluded(const PreparedModel& model, std::span<const double> parameters,
                       std::vector<Excluded>& roots) {
  roots.clear();
  if (!model.added_roots().empty()) {
    ParameterBox box;
    box_at(parameters, box);
    for (const auto& [real, imag, by_chance] : model.added_roots()) {
      const Ball x = range_of(real, box).ball();
      const Ball y = range_of(imag, box).ball();
      const Excluded root{{x.mid, std::abs(y.mid)}, (x.radius + y.radius) * kRoundUp, false};
      roots.insert(roots.end(), imag.is_zero() ? 1 : 2, root);
    }
  }
  for (const Expression& root : model.excluded()) roots.push_back({root(parameters)});
}

void remove_excluded(std::span<const Excluded> excluded, std::span<const ExcludedDisc> discs,
                     Abscissa& abscissa) {
  std::vector<int> left;
  left.reserve(discs.size());
  for (const ExcludedDisc& held : discs)
    left.push_back(held.disc.multiplicity * (held.disc.centre.imag() == 0 ? 1 : 2));
  for (const Excluded& root : excluded) {
    std::optional<std::size_t> nearest;
    const auto distance = [&](std::size_t i) { return modulus(discs[i].disc.centre - root.value); };
    for (std::size_t i = 0; i < discs.size(); ++i) {
      const bool holds = root.is_near(discs[i].disc.centre, discs[i].disc.radius) ||
                         (root.is_claimed && discs[i].value == root.value);
      if (left[i] > 0 && holds && (!nearest || distance(i) < distance(*nearest))) nearest = i;
    }
    if (nearest) {
      --left[*nearest];
    } else if (root.is_claimed) {
      refuse(excluded, root.value);
    }
  }
  for (std::size_t i = 0; i < discs.size(); ++i) {
    if (left[i] == 0) continue;
    const Disc& disc = discs[i].disc;
    // Where several discs may hold the excluded root, the one that is left may be any of them.
    Bounds bounds = extent_of(disc);
    const auto holds_value = [&](const Disc& other) {
      return modulus(other.centre - discs[i].value) <= 2 * other.radius;
    };
    for (const ExcludedDisc& other : discs) {
      if (!holds_value(disc) || !holds_value(other.disc)) continue;
      const auto [lower, upper] = extent_of(other.disc);
      bounds = {std::min(bounds.lower, lower), std::max(bounds.upper, upper)};
    }
    abscissa.join({.bounds = bounds,
                   .root = root_in(disc),
                   .followed = disc.centre.real(),
                   .subsystem = discs[i].subsystem});
  }
}

}  // namespace rightmost::detail
