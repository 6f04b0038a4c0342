#include "solvers/certificate/exclusion.hpp"

#include "solvers/certificate/certificate.hpp"

namespace rightmost::detail {

std::optional<double> remove_excluded(std::span<const double> excluded,
                                      std::vector<ExcludedDisc> discs, Abscissa& abscissa) {
  std::vector<int> left;
  left.reserve(discs.size());
  for (const ExcludedDisc& held : discs)
    left.push_back(held.disc.multiplicity * (held.disc.centre.imag() == 0 ? 1 : 2));
  for (const double value : excluded) {
    std::optional<std::size_t> nearest;
    const auto distance = [&](std::size_t i) { return modulus(discs[i].disc.centre - value); };
    for (std::size_t i = 0; i < discs.size(); ++i) {
      if (left[i] > 0 && discs[i].value == value && (!nearest || distance(i) < distance(*nearest)))
        nearest = i;
    }
    if (!nearest) return value;
    --left[*nearest];
  }
  for (std::size_t i = 0; i < discs.size(); ++i) {
    if (left[i] == 0) continue;
    abscissa.join({.bounds = extent_of(discs[i].disc),
                   .root = root_in(discs[i].disc),
                   .followed = discs[i].disc.centre.real(),
                   .subsystem = discs[i].subsystem});
  }
  return std::nullopt;
}

}  // namespace rightmost::detail
