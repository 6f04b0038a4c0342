#pragma once

#include <optional>
#include <span>
#include <vector>

#include "solvers/forms/characteristic_function.hpp"
#include "solvers/forms/uncertain_system.hpp"

namespace rightmost::detail {

/// A system far from the origin. With its differential rows divided by s, it reads
/// L(s) + G(s) / s, where L and G are sums of matrices times exponentials, and L is its difference
/// equation. A row is algebraic only if no member has a derivative in it.
class FarField {
 public:
  explicit FarField(UncertainSystem system);

  /// Whether the undelayed part of L is proven to be regular, so that the system has index at most
  /// one and `order()` differential equations.
  [[nodiscard]] bool is_regular() const { return regular_; }
  [[nodiscard]] Index order() const { return order_; }
  /// No root right of the line has a modulus above the height. docs/verification.md, (M4).
  [[nodiscard]] std::optional<LineTop> top(double real, double scale) const;
  /// Whether the difference equation, with these phases of its taps, is proven to have a solution
  /// that grows faster than exp(real t). docs/verification.md, (N2).
  [[nodiscard]] bool outgrows(double real, std::span<const double> phases) const;

 private:
  struct Part {
    Matrix mid;
    Matrix deviation;
  };
  /// Bounds after multiplying by `left` and `right`, with left L_0 right close to the identity.
  struct Frame {
    ComplexMatrix left;
    ComplexMatrix right;
    /// For each tap. The first of `fast` bounds the distance from the identity.
    std::vector<Matrix> fast;
    std::vector<Matrix> slow;
  };

  [[nodiscard]] Frame frame(const ComplexMatrix& right) const;
  /// The delayed part of L.
  [[nodiscard]] ComplexMatrix delayed(double real, std::span<const double> phases) const;
  [[nodiscard]] std::optional<LineTop> top_in(const Frame& frame, double real, double scale) const;

  UncertainSystem system_;
  Index order_ = 0;
  std::vector<Part> fast_;
  std::vector<Part> slow_;
  Matrix inverse_;
  Frame plain_;
  bool regular_ = false;
};

}  // namespace rightmost::detail
