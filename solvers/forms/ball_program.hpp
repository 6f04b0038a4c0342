#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "models/written_model.hpp"
#include "solvers/kernels/point_kernels.hpp"

namespace rightmost::detail {

/// Records arithmetic on the parameters as a program for CoefficientKernel. What does not depend
/// on them is done at once.
class BallProgram {
 public:
  struct Operand {
    Ball constant;
    /// Negative for a constant.
    int row = -1;
  };

  /// The kernel has sums, products, quotients, whole powers and square roots. An expression with
  /// any other function is enclosed on the host.
  Operand value_of(const Expression& expression);
  /// `sum` must be a constant, or the result of earlier calls. Its copies change with it.
  void add_product(Operand& sum, Operand a, Operand b, bool negated = false);
  /// Gives a constant rows of its own.
  int row_of(Operand operand);

  [[nodiscard]] Index rows() const { return rows_; }
  /// Encloses everything at each point. Further columns repeat the last point.
  void evaluate(const PointValues& points, PointTable& balls, int lanes) const;

 private:
  int new_row() { return (rows_ += 2) - 2; }
  Operand emit(BallInstruction::Op op, int left, int right = 0);
  Operand parameter(int index);
  Operand product(Operand a, Operand b);
  std::optional<Operand> whole_power(Operand base, Operand exponent);
  std::optional<Operand> apply(Expression::Op op, Operand x, Operand y);

  std::vector<BallInstruction> program_;
  std::map<int, int> parameter_rows_;
  std::vector<std::pair<Expression, int>> host_rows_;
  int rows_ = 0;
};

}  // namespace rightmost::detail
