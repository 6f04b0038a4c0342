#pragma once

#include <optional>
#include <span>

#include "solvers/certificate/prepared_model.hpp"
#include "solvers/forms/expansion_batch.hpp"
#include "solvers/forms/matrix_form.hpp"
#include "solvers/forms/scalar_form.hpp"
#include "solvers/roots/normal_form.hpp"

namespace rightmost::detail {

/// The forms of the characteristic function of one subsystem at one point, each made when it is
/// first asked for, and the class of the system there.
class PointForms {
 public:
  enum class Form { expanded, exact, matrix, reduced };

  explicit PointForms(const PreparedSubsystem& subsystem) : subsystem_(&subsystem) {
    if (subsystem.reduction() != nullptr) reduced_form_ = subsystem.reduction()->make_form();
  }

  /// Throws IllPosed.
  void load(std::span<const double> parameters);
  /// Null if this form cannot serve at the point.
  CharacteristicFunction* get(Form form);
  /// The kernels of the form that serves at the point, until the next load. May be null.
  RootBatch* batch();

  /// An estimate of the strong abscissa of the difference equation; -infinity for a retarded
  /// system.
  [[nodiscard]] double essential() const { return essential_; }
  [[nodiscard]] bool has_roots() const { return has_roots_; }
  /// Nothing unless it is known to be finite.
  [[nodiscard]] std::optional<Index> number_of_roots() const;
  /// Whether the expanded form cannot tell if delayed terms cancel.
  [[nodiscard]] bool has_cancellation() const {
    return expanded_ != nullptr && expanded_->has_cancellation();
  }
  /// Of any term.
  [[nodiscard]] double longest_delay() const {
    return std::ranges::max(coefficients_.delays, {}, &Ball::mid).mid;
  }
  /// In floating point.
  [[nodiscard]] DelaySystem system() const { return system_at(subsystem_->model(), parameters_); }

 private:
  /// Null if the determinant has too many terms.
  const Expansion* exact();
  /// The expansion that shows the degree and the difference equation; null if none does.
  const Expansion* telling_expansion();
  void classify_quasipolynomial();
  void classify_implicit();

  const PreparedSubsystem* subsystem_;
  std::vector<double> parameters_;
  ParameterBox box_;
  Coefficients coefficients_;
  bool finite_ = false;
  double essential_ = -kInfinity;
  bool has_roots_ = true;
  /// The degree at the last point, if that was of retarded type and of index at most one.
  int plain_degree_ = -1;
  std::vector<std::pair<double, double>> phases_;

  BallExpander expander_;
  const Expansion* expanded_ = nullptr;
  ScalarForm expanded_form_;
  std::optional<ExpansionBatch> expanded_batch_;
  std::optional<Expansion> exact_;
  ScalarForm exact_form_;
  bool matrix_ready_ = false;
  MatrixForm matrix_form_;
  bool reduced_ready_ = false;
  std::unique_ptr<ReducedForm> reduced_form_;
};

}  // namespace rightmost::detail
