#pragma once

#include <span>
#include <vector>

#include "rightmost/results.hpp"
#include "solvers/certificate/point_forms.hpp"
#include "solvers/roots/root.hpp"

namespace rightmost::detail {

/// Questions about all roots of a model at one point. All calls throw IllPosed.
class RootList {
 public:
  RootList(const PreparedModel& model, std::span<const double> parameters);

  static constexpr Index kMostListed = 10'000;
  /// The roots with Re s >= `line`, rightmost first. Throws InputError if there are too many, and
  /// std::runtime_error if some cannot be found.
  std::vector<CharacteristicRoot> right_of(double line);
  /// Roots of the subsystems as one list, without those that rewriting has added.
  [[nodiscard]] std::vector<CharacteristicRoot> listed(std::vector<Root> roots) const;
  /// A height that the roots right of `line` do not exceed.
  double height_right_of(double line);
  /// The strong abscissa of the difference equation; -infinity for a retarded system.
  [[nodiscard]] double essential_abscissa() const;
  [[nodiscard]] bool has_roots() const;

 private:
  const PreparedModel* model_;
  std::deque<PointForms> forms_;
  std::vector<Excluded> excluded_;
};

}  // namespace rightmost::detail
