#pragma once

#include <optional>
#include <vector>

#include "solvers/dense/lapack.hpp"
#include "solvers/forms/change_bound.hpp"
#include "solvers/forms/characteristic_function.hpp"
#include "solvers/forms/far_field.hpp"

namespace rightmost::detail {

/// The characteristic function evaluated by factoring the balanced characteristic matrix. It is
/// backward stable at any size, and keeps full accuracy at roots that identical parts repeat.
class MatrixForm final : public CharacteristicFunction {
 public:
  enum class Scaling { balanced, as_given };
  void reset(UncertainSystem system, Scaling scaling = Scaling::balanced);
  /// Until the next reset(), a count also holds for this matrix plus any analytic one of at most
  /// that 2-norm. For an explicit system, scaled as given.
  void tolerate(double norm) { perturbation_ = norm; }
  /// The same for one whose moduli are at most left right^T.
  void tolerate(const Vector& left, const Vector& right) {
    perturbed_rows_ = transposed_ ? right * left.norm() : left * right.norm();
    perturbation_ = perturbed_rows_.norm();
  }

  [[nodiscard]] double scale() const override { return scale_; }
  [[nodiscard]] double longest_delay() const override { return system_.centre.longest_delay(); }
  [[nodiscard]] double samples_per_millisecond() const override;
  Probe probe(Complex s) override;
  std::vector<Complex> roots_near(Complex s) override;
  double movement(Complex root) override;
  std::optional<LineTop> open_line(double real) override;
  LineSample sample(double height, double limit) override;
  std::optional<Disc> enclose(Complex s, int multiplicity) override;
  double essential_lower_bound(double estimate) override;

  const FarField& far_field();
  /// The phase of each delay at which the difference equation is least stable.
  void suggest_phases(std::vector<std::pair<double, double>> phases) {
    phases_ = std::move(phases);
  }

 private:
  /// For each row of a matrix of a tap, the norm of its entries and of their errors.
  struct RowNorms {
    Vector state, state_error, rate, rate_error;
  };

  void orient();
  void balance_for(double real);
  [[nodiscard]] std::optional<LineTop> explicit_top(double real);
  /// Leaves -T(s)^-1 in `inverse_` and returns the argument of det(-T(s)).
  double invert_at(Complex s);
  [[nodiscard]] Probe probe_from_inverse(Complex s);
  /// Bounds the nuclear norm of the inverse times all errors of T, up to that modulus of s.
  [[nodiscard]] double noise(double outer);
  /// The inverse times a real matrix.
  void multiply(const Matrix& factor, ComplexMatrix& product) const;
  /// Adds what the members can differ by to `bound`, for that multiple of `product_`.
  void add_spread(double factor, ChangeBound& bound) const;

  UncertainSystem system_;
  Scaling scaling_ = Scaling::balanced;
  bool explicit_ = true;
  bool transposed_ = false;
  double perturbation_ = 0;
  /// The norm of each row of the perturbation, if more is known than its own.
  Vector perturbed_rows_;
  double scale_ = 1;
  double line_ = 0;
  double balanced_line_ = 0;
  /// What makes f positive for large real s: 0 or a half turn, once it is known.
  std::optional<double> sign_angle_;
  /// The columns in which the members differ by more than the errors.
  std::vector<Index> varying_columns_;
  std::vector<std::pair<double, double>> phases_;
  /// These three are made when first needed. The 2-norm of the first tap counts its skew part only.
  std::optional<FarField> far_field_;
  std::vector<double> norms_;
  std::vector<RowNorms> row_norms_;
  DenseLu<Complex> lu_;
  /// The norm of each row of the backward error of the last factorization.
  Vector factor_errors_;
  ComplexMatrix inverse_;
  Matrix inverse_sizes_;
  ComplexMatrix product_;
  ComplexMatrix rate_product_;
};

}  // namespace rightmost::detail
