#pragma once

#include <vector>

#include "solvers/pencil/sparse_pencil.hpp"

namespace rightmost::detail {

/// Arnoldi's method on (A - shift E)^-1 E, without restarts, in complex arithmetic on the host.
class InvertedArnoldi {
 public:
  enum class Side { right, left };

  struct RitzValue {
    /// The eigenvalue of the pencil is shift + 1 / inverted.
    Complex inverted;
    /// Relative to `inverted`.
    double residual;
    ComplexVector coordinates;
  };

  /// `lu` holds A - shift E. It and the pencil must outlive the iteration; `warm` may be empty.
  InvertedArnoldi(const SparsePencil& pencil, const ComplexLu& lu, Side side,
                  const ComplexVector& warm, Index most_steps);

  /// Takes up to that many steps, and says whether more can follow.
  bool advance(Index steps);
  /// At most `count`, nearest the shift first; none after an overflow.
  [[nodiscard]] std::vector<RitzValue> ritz_values(std::size_t count) const;
  [[nodiscard]] ComplexVector ritz_vector(const RitzValue& value) const;
  /// The product with the operator, at unit length. It damps infinite and stiff modes.
  [[nodiscard]] ComplexVector purified(const ComplexVector& x) const;

 private:
  [[nodiscard]] ComplexVector apply(const ComplexVector& x) const;

  const SparsePencil* pencil_;
  const ComplexLu* lu_;
  Side side_;
  ComplexMatrix basis_;
  ComplexMatrix hessenberg_;
  Index steps_ = 0;
  bool exhausted_ = false;
};

}  // namespace rightmost::detail
