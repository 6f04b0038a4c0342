#pragma once

#include <span>
#include <vector>

#include "solvers/certificate/abscissa.hpp"
#include "solvers/certificate/prepared_model.hpp"
#include "solvers/roots/normal_form.hpp"

namespace rightmost::detail {

/// A value that the study excludes is no root at this point.
class NotARoot : public IllPosed {
 public:
  using IllPosed::IllPosed;
};

/// The roots to be left out at a point: those that the study names, and those that rewriting added.
void evaluate_excluded(const PreparedModel& model, std::span<const double> parameters,
                       std::vector<Excluded>& roots);

/// A disc at an excluded root, with the roots of all copies of its subsystem.
struct ExcludedDisc {
  /// The excluded root.
  Complex value;
  Disc disc;
  std::size_t subsystem = 0;
};

/// Takes one root out of the nearest disc for each of `excluded`, and joins the roots that are left
/// to `abscissa`. Throws NotARoot if there is no root for a claimed one.
void remove_excluded(std::span<const Excluded> excluded, std::span<const ExcludedDisc> discs,
                     Abscissa& abscissa);

}  // namespace rightmost::detail
