#pragma once

#include <functional>
#include <memory>
#include <span>

#include "models/generator.hpp"
#include "solvers/linear/belos.hpp"

namespace rightmost::detail {

/// Sets up T(w, shift) x = b for given parameter values: on the family's layout for a real shift,
/// else as the real equivalent with two rows for each of its rows. Throws SingularMatrix.
using SystemFactory = std::function<LinearSystem(std::span<const double>, Complex)>;

/// For the family of `model`, which must outlive the factory.
SystemFactory sparse_systems(const Model& model, const Layout& layout,
                             const LinearOptions& options);
/// For a generator, which must outlive the factory, and a real shift. The preconditioner
/// eliminates the history, which leaves one solve with the characteristic matrix.
SystemFactory generator_systems(const Generator& generator, const LinearOptions& options);

struct LinearWork {
  Index iterations = 0;
  Index factorizations = 0;
  /// Preconditioners that gave way to a factorization, and solves that missed their tolerance.
  Index replaced = 0;
  Index unconverged = 0;
};

/// Applies the inverse of T(w, shift), the paper's A_0, through Belos.
class ShiftedInverse {
 public:
  /// Where the matrix is singular, the shift moves by growing multiples of `nudge`.
  ShiftedInverse(const SystemFactory& factory, const Layout& layout, std::span<const double> values,
                 Complex shift, double nudge, PassedSettings belos_settings, LinearWork& work);

  [[nodiscard]] Complex shift() const { return shift_; }
  [[nodiscard]] bool is_exact() const { return system_->exact; }
  /// The solutions for real right-hand sides; for a complex shift, their real and imaginary parts.
  [[nodiscard]] MultiVector solve(const MultiVector& b, double tolerance) const;
  /// The preconditioner alone, on vectors of the system's own layout.
  [[nodiscard]] MultiVector apply_packed(const MultiVector& b) const {
    return system_->preconditioner->apply(b);
  }
  /// The solutions for vectors of the system's own layout.
  [[nodiscard]] MultiVector solve_packed(const MultiVector& b, double tolerance) const;

 private:
  void make_exact() const;

  /// Copies share a change of the preconditioner.
  std::shared_ptr<LinearSystem> system_;
  Complex shift_;
  PassedSettings belos_settings_;
  LinearWork* work_;
};

/// Between real vectors and the interleaved form of complex ones.
MultiVector pack_complex(const MultiVector& real, const MultiVector& imaginary);
MultiVector real_part(const MultiVector& packed);
MultiVector imaginary_part(const MultiVector& packed);

}  // namespace rightmost::detail
