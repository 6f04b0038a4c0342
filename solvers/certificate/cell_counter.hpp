#pragma once

#include <optional>
#include <span>
#include <vector>

#include "solvers/certificate/prepared_model.hpp"
#include "solvers/forms/matrix_form.hpp"
#include "solvers/forms/scalar_form.hpp"
#include "solvers/roots/root_set.hpp"

namespace rightmost::detail {

/// One count that holds at every point of a cell of parameters.
struct CellCount {
  CountedLine line;
  /// The roots right of the line at the centre, as starting values.
  std::vector<Root> roots;
};

/// Counts the roots of one subsystem for whole cells: docs/verification.md, (C4).
class CellCounter {
 public:
  explicit CellCounter(const PreparedSubsystem& subsystem) : subsystem_(&subsystem) {
    if (subsystem.reduction() != nullptr) reduced_ = subsystem.reduction()->make_form();
  }

  /// Looks for a line that no root crosses in the box, with a few roots right of it, or with none
  /// if it is left of `floor`. The effort is in proportion to the points that it would serve.
  std::optional<CellCount> count(const ParameterBox& box, std::span<const Complex> guesses,
                                 double floor, Index points);
  /// After count() has failed on this box: which of the parameters moves the roots most.
  int parameter_to_split(const ParameterBox& box, std::span<const int> parameters);
  /// Stands for all members of the box, until the next call. Null if no form serves for it.
  CharacteristicFunction* load(const ParameterBox& box);

 private:
  [[nodiscard]] std::optional<double> line_in_gap(CharacteristicFunction& f, double floor,
                                                  double lead);

  const PreparedSubsystem* subsystem_;
  Coefficients coefficients_;
  BallExpander expander_;
  ScalarForm scalar_;
  MatrixForm matrix_;
  std::unique_ptr<ReducedForm> reduced_;
  RootSet roots_;
  std::vector<Hint> hints_;
  /// The root that moves furthest of those that the last line had to pass.
  Complex obstacle_;
};

}  // namespace rightmost::detail
