#pragma once

#include <span>
#include <vector>

#include "solvers/forms/count.hpp"
#include "solvers/roots/root.hpp"

namespace rightmost::detail {

/// The roots of one function found so far. A doubtful root is counted by a contour integral or left
/// out, so that a count which the set explains is a good reason to stop. The proof comes after.
class RootSet {
 public:
  void reset(CharacteristicFunction& f, std::span<const Excluded> excluded = {});

  /// Runs Newton's method from `guess`, with the known roots divided out if `deflate`. Returns
  /// whether the set gained a root.
  bool refine(Complex guess, bool deflate);
  /// Starts from the samples of a count that lie closest to an unknown root, at most `attempts`
  /// times, until the set holds `wanted` roots right of `line`.
  bool follow_hints(std::span<const Hint> hints, Index attempts, double line, Index wanted);

  /// In rising order of the imaginary part.
  [[nodiscard]] const std::vector<Root>& roots() const { return roots_; }
  [[nodiscard]] bool is_excluded(const Root& root) const;
  /// Of roots level within rounding, the lowest. Null if the set has none but excluded ones.
  [[nodiscard]] const Root* rightmost() const;
  /// The distance from one of its roots to the nearest other, conjugates included.
  [[nodiscard]] double isolation(const Root& root) const;
  [[nodiscard]] Index weight_right_of(double line) const;

 private:
  [[nodiscard]] std::span<const Root> neighbours(Complex s) const;
  /// The Newton step of f divided by the known roots near s, from that of f.
  [[nodiscard]] Complex deflated(Complex s, Complex step) const;
  [[nodiscard]] const Root* known_near(Complex s, double uncertainty) const;
  bool accept(Complex s, const Probe& probe, bool maybe_multiple, bool deflate);
  bool add_cluster(Complex s);
  void insert(const Root& root);

  CharacteristicFunction* f_ = nullptr;
  std::span<const Excluded> excluded_;
  std::vector<Root> roots_;
  std::vector<Hint> starts_;
};

}  // namespace rightmost::detail
