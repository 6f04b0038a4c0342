#include "solvers/forms/ball_program.hpp"

#include "models/interval_functions.hpp"

namespace rightmost::detail {
namespace {

constexpr BallProgram::Operand kOne{{1, 0}};

bool is_constant(const BallProgram::Operand& operand) { return operand.row < 0; }

}  // namespace

int BallProgram::row_of(Operand operand) {
  if (!is_constant(operand)) return operand.row;
  program_.push_back({.result = new_row(), .constant = operand.constant});
  return program_.back().result;
}

BallProgram::Operand BallProgram::emit(BallInstruction::Op op, int left, int right) {
  program_.push_back({op, new_row(), left, right, {}});
  return {{}, program_.back().result};
}

void BallProgram::add_product(Operand& sum, Operand a, Operand b, bool negated) {
  if (is_constant(b)) std::swap(a, b);
  const double sign = negated ? -1 : 1;
  const Ball factor{sign * a.constant.mid, a.constant.radius};
  if (is_constant(a) && factor.is_zero()) return;
  if (is_constant(b) && is_constant(sum)) return sum.constant.add_product(factor, b.constant);
  sum.row = row_of(sum);
  const int row = row_of(b);
  if (is_constant(a)) {
    program_.push_back({BallInstruction::Op::add_scaled, sum.row, row, 0, factor});
  } else {
    program_.push_back({BallInstruction::Op::add_product, sum.row, a.row, row, {sign, 0}});
  }
}

BallProgram::Operand BallProgram::parameter(int index) {
  const auto [place, is_new] = parameter_rows_.try_emplace(index, 0);
  if (is_new) place->second = emit(BallInstruction::Op::as_written, rows_).row;
  return {{}, place->second};
}

BallProgram::Operand BallProgram::product(Operand a, Operand b) {
  Operand result;
  add_product(result, a, b);
  return result;
}

std::optional<BallProgram::Operand> BallProgram::whole_power(Operand base, Operand exponent) {
  // Beyond this, the C library is cheaper than a row of products.
  constexpr double kHighestPower = 16;
  const auto [power, radius] = exponent.constant;
  if (!is_constant(exponent) || radius != 0 || power != std::floor(power) ||
      std::abs(power) > kHighestPower)
    return std::nullopt;
  Operand result = power == 0 ? kOne : base;
  for (int done = 1; done < std::abs(power); ++done) result = product(result, base);
  return power < 0 ? apply(Expression::Op::divide, kOne, result) : result;
}

std::optional<BallProgram::Operand> BallProgram::apply(Expression::Op op, Operand x, Operand y) {
  using enum Expression::Op;
  if (is_constant(x) && is_constant(y))
    return Operand{range_of(op, Interval::around(x.constant), Interval::around(y.constant)).ball()};
  Operand sum;
  switch (op) {
    case negate:
    case add:
    case subtract:
      add_product(sum, kOne, x, op == negate);
      add_product(sum, kOne, y, op == subtract);
      return sum;
    case multiply:
      return product(x, y);
    case divide: {
      const int dividend = row_of(x);
      return emit(BallInstruction::Op::divide, dividend, row_of(y));
    }
    case sqrt:
      return emit(BallInstruction::Op::square_root, x.row);
    case power:
      return whole_power(x, y);
    default:
      return std::nullopt;
  }
}

BallProgram::Operand BallProgram::value_of(const Expression& expression) {
  bool has_all_functions = true;
  const auto leaf = [&](const Expression::Instruction& step) {
    if (step.op == Expression::Op::parameter) return parameter(step.index);
    has_all_functions = has_all_functions && step.op == Expression::Op::constant;
    return Operand{step.radius == 0 ? as_written(step.value).ball()
                                    : Ball{step.value, step.radius}};
  };
  const auto result =
      expression.fold_written<Operand>(leaf, [&](Expression::Op op, Operand x, Operand y) {
        const auto value = has_all_functions ? apply(op, x, y) : std::nullopt;
        has_all_functions = value.has_value();
        return value.value_or(Operand());
      });
  if (has_all_functions) return result;
  host_rows_.emplace_back(expression, new_row());
  return {{}, host_rows_.back().second};
}

void BallProgram::evaluate(const PointValues& points, PointTable& balls, int lanes) const {
  balls.reshape(rows_, points.points);
  ParameterBox box;
  for (Index column = 0; column < balls.columns(); ++column) {
    const std::span<const double> values = points.at(std::min(column, points.points - 1));
    for (const auto& [index, row] : parameter_rows_) balls(row, column) = values[index];
    if (!host_rows_.empty()) box_at(values, box);
    for (const auto& [expression, row] : host_rows_) {
      const Ball value = range_of(expression, box).ball();
      balls(row, column) = value.mid;
      balls(row + 1, column) = value.radius;
    }
  }
  run_on_this_thread(
      CoefficientKernel{points.points, program_.data(), std::ssize(program_), balls.rows()}, lanes);
}

}  // namespace rightmost::detail
