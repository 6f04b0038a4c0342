#pragma once

#include <span>
#include <vector>

#include "rightmost/results.hpp"
#include "solvers/forms/count.hpp"
#include "solvers/roots/root.hpp"

namespace rightmost::detail {

/// Turns what is proven of one subsystem at one point, counts on lines and discs around roots, into
/// bounds on its abscissa: docs/verification.md, (C2) and (C3). Nothing else makes a bound.
class Certificate {
 public:
  /// Discs at the `excluded` roots are counted, and otherwise left to the caller.
  void start(std::span<const Excluded> excluded);
  void add(CountedLine line);
  /// Of discs that overlap, the one that says most is kept.
  void add(Disc disc);
  /// For a proof of another kind that the abscissa is at least this.
  void raise_lower(double lower) { bounds_.lower = std::max(bounds_.lower, lower); }
  /// Makes room for sharper discs. The bounds keep what the old ones have shown.
  void forget_discs();

  [[nodiscard]] Bounds bounds();
  [[nodiscard]] const std::vector<CountedLine>& lines() const { return lines_; }
  /// Apart from each other, and in the closed upper half plane.
  [[nodiscard]] const std::vector<Disc>& discs() const { return discs_; }
  [[nodiscard]] bool is_excluded(const Disc& disc) const;
  /// The rightmost disc that is not excluded, or of those level with it the lowest. May be null.
  [[nodiscard]] const Disc* leader() const;
  /// Whether the discs hold all the roots right of some counted line left of the leader.
  [[nodiscard]] bool explains_leader() const;

  /// The leftmost counted line right of which the discs hold all roots, or infinity.
  [[nodiscard]] double explained_line() const;

 private:
  [[nodiscard]] Index weight_right_of(double line) const;
  /// At least as many roots as are excluded right of a line.
  [[nodiscard]] Index excluded_right_of(double line) const;

  std::span<const Excluded> excluded_;
  std::vector<CountedLine> lines_;
  std::vector<Disc> discs_;
  Bounds bounds_;
};

/// The ends of a disc along the real axis, rounded outwards.
Bounds extent_of(const Disc& disc);
/// Of discs that overlap, it keeps those that hold more roots, or else the narrower.
void add_disjoint(const Disc& disc, std::vector<Disc>& discs);

}  // namespace rightmost::detail
