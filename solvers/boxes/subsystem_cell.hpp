#pragma once

#include <optional>
#include <span>
#include <vector>

#include "solvers/boxes/tangent_form.hpp"
#include "solvers/certificate/cell_counter.hpp"

namespace rightmost::detail {

/// One subsystem over a cell: by its tangent form if it has one, and otherwise by the form that
/// counts for cells. Each is loaded when it is first needed.
class SubsystemCell {
 public:
  SubsystemCell(const PreparedSubsystem& subsystem, std::span<const int> directions);

  /// The box must not change until the next call.
  void enter(const ParameterBox& box);

  /// Null if no form serves this box.
  CharacteristicFunction* general();
  /// A height above which no member has a root on or right of the line.
  std::optional<double> top(double line);
  /// How far around a height, up to `limit`, no member has a root on the line.
  Clearance clearance(double line, double height, double limit);
  /// A simple root of the centre, by Newton's method. `scale` is a rate typical of the system.
  std::optional<Complex> follow(Complex guess, double scale);

  /// Every member has a root right of the line, within the result of this root of the centre.
  std::optional<double> reach_right_of(Complex root, double line);
  [[nodiscard]] bool is_tangent() const { return tangent_.has_value(); }
  /// How far the members move a root of the centre, to first order.
  double movement(Complex root);
  /// The number of roots right of the line, which is the same for all members.
  std::optional<Index> count(double line);
  /// Whether the strong abscissa of the difference equation of every member is right of the line.
  bool outgrows(double line);
  /// How much each direction adds to the spread of the members at a point.
  std::vector<double> blame(Complex point);

  /// The samples taken since the last call.
  Index take_samples() { return std::exchange(samples_, 0); }

 private:
  TangentForm* tangent();
  CharacteristicFunction* load(const ParameterBox& box);
  Clearance tangent_clearance(double line, double height, double limit);

  const PreparedSubsystem* subsystem_;
  std::vector<int> directions_;
  const ParameterBox* box_ = nullptr;
  std::optional<AffineCoefficients> coefficients_;
  std::optional<TangentForm> tangent_;
  CellCounter counter_;
  MatrixForm dense_;
  /// Unset until they are loaded for this box, and null if they cannot serve it.
  std::optional<TangentForm*> loaded_tangent_;
  std::optional<CharacteristicFunction*> loaded_general_;
  /// The line that the general form has open, and its top.
  double open_line_ = kNaN;
  std::optional<double> top_;
  std::vector<Hint> hints_;
  Index samples_ = 0;
};

/// No line over a cell gets more samples. A smaller cell is then the better try.
inline constexpr Index kMostSamplesInCell = 50'000;

}  // namespace rightmost::detail
