#pragma once

#include <vector>

#include "solvers/dense/lapack.hpp"
#include "solvers/roots/characteristic_function.hpp"
#include "solvers/roots/difference_equation.hpp"
#include "solvers/roots/normal_form.hpp"

namespace rightmost::detail {

/// The characteristic function evaluated by factoring the balanced characteristic matrix. It is
/// backward stable at any size, and keeps full accuracy at roots that identical parts repeat.
class MatrixForm final : public CharacteristicFunction {
 public:
  enum class Scaling { balanced, as_given };
  void reset(NormalForm form, Scaling scaling = Scaling::balanced);
  /// Until the next reset(), a count also holds for this matrix plus any analytic one of at most
  /// that 2-norm. For an explicit system, scaled as given.
  void tolerate(double norm) { perturbation_ = norm; }

  [[nodiscard]] double scale() const override { return scale_; }
  [[nodiscard]] double longest_delay() const override { return form_.system.longest_delay(); }
  Probe probe(Complex s) override;
  std::vector<Complex> roots_near(Complex s) override;
  std::optional<LineTop> open_line(double real) override;
  LineSample sample(double height, double limit) override;

  /// Whether every line opened since reset() had a proven bound on the roots.
  [[nodiscard]] bool bounds_proven() const { return bounds_proven_; }

 private:
  void balance_for(double real);
  [[nodiscard]] std::optional<LineTop> explicit_top(double real);
  [[nodiscard]] std::optional<LineTop> implicit_top(double real);
  /// Leaves -T(s)^-1 in `lu_` and returns the argument of f.
  double invert_at(Complex s);
  [[nodiscard]] Probe probe_from_inverse(Complex s);

  NormalForm form_;
  Scaling scaling_ = Scaling::balanced;
  double perturbation_ = 0;
  double scale_ = 1;
  double line_ = 0;
  double balanced_line_ = 0;
  /// The 2-norm of each tap, counting only the skew part of the first. Empty until needed.
  std::vector<double> norms_;
  bool bounds_proven_ = true;
  DenseLu<Complex> lu_;
  Matrix inverse_sizes_;
  ComplexMatrix product_;
  ComplexMatrix rate_product_;
};

}  // namespace rightmost::detail
