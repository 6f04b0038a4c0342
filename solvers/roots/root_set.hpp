#pragma once

#include <span>
#include <vector>

#include "solvers/roots/count.hpp"
#include "solvers/roots/root.hpp"

namespace rightmost::detail {

/// The roots of one function found so far. It never holds more than are there: a doubtful root is
/// counted by a contour integral or left out. So a count that it explains proves it complete.
class RootSet {
 public:
  void reset(CharacteristicFunction& f);

  /// Runs Newton's method from `guess`, with the known roots divided out if `deflate`. Returns
  /// whether the set gained a root.
  bool refine(Complex guess, bool deflate);
  /// Starts from the samples of a count that lie closest to an unknown root, at most `attempts`
  /// times, until the set holds `wanted` roots right of `line`.
  bool follow_hints(std::span<const Hint> hints, Index attempts, double line, Index wanted);

  /// In rising order of the imaginary part.
  [[nodiscard]] const std::vector<Root>& roots() const { return roots_; }
  /// Of roots level within rounding, the lowest. Null if the set is empty.
  [[nodiscard]] const Root* rightmost() const;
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
  std::vector<Root> roots_;
  std::vector<Hint> starts_;
};

}  // namespace rightmost::detail
