#pragma once

#include <optional>
#include <vector>

#include "rightmost/results.hpp"
#include "solvers/forms/characteristic_function.hpp"
#include "solvers/roots/root.hpp"

namespace rightmost::detail {

/// How far the coupling of blocks can move a root: docs/verification.md, (L6). Right of
/// `explained`, all their roots lie in discs that end at `reach`, and whose diameters add up to
/// `width`.
struct Chain {
  double explained = -kInfinity;
  double reach = -kInfinity;
  double width = 0;
  int discs = 0;

  /// Takes in other blocks, and forgets its own discs if they are all left of `floor`.
  void join(const Chain& other, double floor);
};

/// What is known about the right end of a spectrum. By default, that it has no roots.
struct Abscissa {
  Bounds bounds{-kInfinity, -kInfinity};
  /// The rightmost root found. A subsystem with none right of the floor may have none here.
  std::optional<Root> root;
  /// An estimate of the strong abscissa of the difference equation.
  double essential = -kInfinity;
  double scale = kInfinity;
  /// Whether the search stands by its root as the rightmost.
  bool settled = true;
  /// Whether a different root is level with `root`.
  bool tied = false;
  /// The real part of the best root that the starting values led to before any count.
  double followed = -kInfinity;
  /// The subsystem that sets the abscissa.
  std::size_t subsystem = 0;
  Chain chain = {};

  /// Whether the difference equation, and no root, sets the abscissa.
  [[nodiscard]] bool is_essential() const;
  [[nodiscard]] double value() const;
  [[nodiscard]] PointResult result(double tolerance) const;
  /// Whether a method that answered `real` was wrong by more than refinement accounts for.
  [[nodiscard]] bool overrules(double real) const;

  /// Makes this the abscissa of both spectra together.
  void join(const Abscissa& other);
};

Root root_in(const Disc& disc);

}  // namespace rightmost::detail
