#include "models/expression.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numbers>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "models/hash.hpp"
#include "models/interval_functions.hpp"

namespace rightmost::detail {
namespace {

using Op = Expression::Op;

double sign_of(double x) { return x == 0 ? 0.0 : std::copysign(1.0, x); }

// clang-format off
/// The partial derivatives of `op` in x and y, given its value f.
std::pair<double, double> partials_of(Op op, double x, double y, double f) {
  switch (op) {
    case Op::add:      return {1, 1};
    case Op::subtract: return {1, -1};
    case Op::multiply: return {y, x};
    case Op::divide:   return {1 / y, -f / y};
    case Op::power:    return {y == 0 ? 0 : y * std::pow(x, y - 1), f == 0 ? 0 : f * std::log(x)};
    case Op::min:
    case Op::max:      return f == x ? std::pair(1.0, 0.0) : std::pair(0.0, 1.0);
    case Op::atan2:    return {y / (x * x + y * y), -x / (x * x + y * y)};
    case Op::hypot:    return f == 0 ? std::pair(0.0, 0.0) : std::pair(x / f, y / f);
    case Op::negate:   return {-1, 0};
    case Op::sin:      return {std::cos(x), 0};
    case Op::cos:      return {-std::sin(x), 0};
    case Op::tan:      return {1 + f * f, 0};
    case Op::asin:     return {1 / std::sqrt(1 - x * x), 0};
    case Op::acos:     return {-1 / std::sqrt(1 - x * x), 0};
    case Op::atan:     return {1 / (1 + x * x), 0};
    case Op::sinh:     return {std::cosh(x), 0};
    case Op::cosh:     return {std::sinh(x), 0};
    case Op::tanh:     return {1 - f * f, 0};
    case Op::exp:      return {f, 0};
    case Op::log:      return {1 / x, 0};
    case Op::log10:    return {1 / (x * std::numbers::ln10), 0};
    case Op::log2:     return {1 / (x * std::numbers::ln2), 0};
    case Op::sqrt:     return {0.5 / f, 0};
    case Op::abs:      return {sign_of(x), 0};
    default:           return {0, 0};
  }
}
// clang-format on

}  // namespace

// clang-format off
double Expression::value_of(Op op, double x, double y) {
  switch (op) {
    case Op::add:      return x + y;
    case Op::subtract: return x - y;
    case Op::multiply: return x * y;
    case Op::divide:   return x / y;
    case Op::power:    return y == 2 ? x * x : std::pow(x, y);
    case Op::min:      return std::isnan(y) ? y : std::min(x, y);
    case Op::max:      return std::isnan(y) ? y : std::max(x, y);
    case Op::atan2:    return std::atan2(x, y);
    case Op::hypot:    return std::hypot(x, y);
    case Op::negate:   return -x;
    case Op::sin:      return std::sin(x);
    case Op::cos:      return std::cos(x);
    case Op::tan:      return std::tan(x);
    case Op::asin:     return std::asin(x);
    case Op::acos:     return std::acos(x);
    case Op::atan:     return std::atan(x);
    case Op::sinh:     return std::sinh(x);
    case Op::cosh:     return std::cosh(x);
    case Op::tanh:     return std::tanh(x);
    case Op::exp:      return std::exp(x);
    case Op::log:      return std::log(x);
    case Op::log10:    return std::log10(x);
    case Op::log2:     return std::log2(x);
    case Op::sqrt:     return std::sqrt(x);
    case Op::abs:      return std::abs(x);
    case Op::sign:     return std::isnan(x) ? x : sign_of(x);
    case Op::floor:    return std::floor(x);
    case Op::ceil:     return std::ceil(x);
    default:           return x;
  }
}
// clang-format on

Expression Expression::parameter(int index) {
  Expression result;
  result.program_[0] = {Op::parameter, index, 0.0, nullptr};
  return result;
}

Expression Expression::callback(Callback function, int number) {
  Expression result;
  result.program_[0] = {Op::callback, number, 0.0, std::make_shared<Callback>(std::move(function))};
  return result;
}

Expression Expression::pi() {
  return leaf({Op::constant, 0, std::numbers::pi, nullptr, kEpsilon * std::numbers::pi});
}

Expression Expression::leaf(const Instruction& step) {
  Expression result;
  result.program_[0] = step;
  result.program_[0].radius = 0;
  if (step.radius != 0) result.written_ = {step};
  return result;
}

Expression Expression::folded(double value, std::vector<Instruction> written) {
  // Constants that are defined by each other can double in length at each step.
  constexpr std::size_t kLongestKept = 64;
  Expression result(value);
  result.written_ = std::move(written);
  const Interval range = range_of(result, {});
  if (range.is_point() && range.low == value && as_written(value).is_point()) {
    result.written_.clear();
  } else if (result.written_.size() > kLongestKept) {
    const double radius = std::max({range.high - value, value - range.low, kUnderflow});
    result.written_ = {{Op::constant, 0, value, nullptr, radius * kRoundUp}};
  }
  return result;
}

Expression Expression::apply(Op op, Expression operand) {
  const Instruction step{op, 0, 0.0, nullptr};
  if (const auto x = operand.constant()) {
    if (op == Op::negate && operand.is_as_written()) return Expression(-*x);
    std::vector<Instruction> written = operand.written_program();
    written.push_back(step);
    return folded(value_of(op, *x, 0), std::move(written));
  }
  operand.program_.push_back(step);
  if (!operand.is_as_written()) operand.written_.push_back(step);
  return operand;
}

Expression Expression::apply(Op op, Expression left, const Expression& right) {
  const Instruction step{op, 0, 0.0, nullptr};
  const auto x = left.constant();
  const auto y = right.constant();
  if (op == Op::multiply && x == 1.0 && left.is_as_written()) return right;
  if (op == Op::multiply && y == 1.0 && right.is_as_written()) return left;

  std::vector<Instruction> written;
  if ((x && y) || !left.is_as_written() || !right.is_as_written()) {
    written = left.is_as_written() ? left.program_ : std::move(left.written_);
    written.insert(written.end(), right.written_program().begin(), right.written_program().end());
    written.push_back(step);
  }
  if (x && y) return folded(value_of(op, *x, *y), std::move(written));
  if (op == Op::multiply && x == 1.0) {
    left = right;
  } else if (op != Op::multiply || y != 1.0) {
    left.depth_ = std::max(left.depth_, right.depth_ + 1);
    if (left.depth_ > kMaxDepth) throw std::length_error("the expression is nested too deeply");
    left.program_.insert(left.program_.end(), right.program_.begin(), right.program_.end());
    left.program_.push_back(step);
  }
  left.written_ = std::move(written);
  return left;
}

Expression Expression::written() const {
  Expression result;
  result.program_ = written_program();
  return result;
}

Expression Expression::standing_for(const Expression& meant) const {
  Expression result = *this;
  result.written_ = meant.written_program();
  return result;
}

double Expression::operator()(std::span<const double> parameters) const {
  std::array<double, kMaxDepth> waiting;
  std::size_t count = 0;
  double top = 0;
  for (const Instruction& step : program_) {
    if (arity(step.op) == 0) {
      waiting[count++] = top;
      top = step.op == Op::parameter ? parameters[step.index] : step.value;
      if (step.function) top = step.function->value(parameters);
    } else if (arity(step.op) == 1) {
      top = value_of(step.op, top, 0);
    } else {
      top = value_of(step.op, waiting[--count], top);
    }
  }
  return top;
}

double Expression::derivative(std::span<const double> parameters, int index) const {
  struct Dual {
    double value = 0;
    double slope = 0;
  };
  std::vector<Dual> stack;
  for (const Instruction& step : program_) {
    if (step.op == Op::constant) {
      stack.push_back({step.value, 0});
    } else if (step.op == Op::parameter) {
      stack.push_back({parameters[step.index], step.index == index ? 1.0 : 0.0});
    } else if (step.op == Op::callback) {
      stack.push_back(
          {step.function->value(parameters), step.function->derivative(parameters, index)});
    } else {
      Dual y;
      if (arity(step.op) == 2) {
        y = stack.back();
        stack.pop_back();
      }
      const Dual x = stack.back();
      const double value = value_of(step.op, x.value, y.value);
      const auto [in_x, in_y] = partials_of(step.op, x.value, y.value, value);
      // A partial may be undefined where its operand does not vary, as in (-2)^3.
      stack.back() = {value,
                      (x.slope == 0 ? 0 : in_x * x.slope) + (y.slope == 0 ? 0 : in_y * y.slope)};
    }
  }
  return stack.back().slope;
}

std::optional<double> Expression::constant() const {
  return op() == Op::constant ? std::optional(program_.back().value) : std::nullopt;
}

std::vector<int> Expression::parameters() const {
  std::vector<int> indices;
  for (const Instruction& step : program_) {
    if (step.op == Op::parameter) indices.push_back(step.index);
    if (!step.function) continue;
    indices.insert(indices.end(), step.function->parameters.begin(),
                   step.function->parameters.end());
  }
  std::sort(indices.begin(), indices.end());
  indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
  return indices;
}

namespace {

void reduce(std::vector<Expression>& stack, Op op) {
  if (Expression::arity(op) == 1) {
    stack.back() = Expression::apply(op, std::move(stack.back()));
    return;
  }
  const Expression right = std::move(stack.back());
  stack.pop_back();
  stack.back() = Expression::apply(op, std::move(stack.back()), right);
}

}  // namespace

Expression Expression::bind(std::span<const std::optional<double>> fixed) const {
  std::vector<Expression> stack;
  for (const Instruction& step : program_) {
    if (step.op == Op::parameter && fixed[step.index]) {
      stack.emplace_back(fixed[step.index].value_or(0));
    } else if (arity(step.op) == 0) {
      stack.emplace_back().program_[0] = step;
    } else {
      reduce(stack, step.op);
    }
  }
  return stack.back();
}

std::vector<Expression> Expression::operands() const {
  std::vector<Expression> stack;
  for (const Instruction& step : std::span(program_).first(program_.size() - 1)) {
    if (arity(step.op) == 0) {
      stack.emplace_back().program_[0] = step;
    } else {
      reduce(stack, step.op);
    }
  }
  return stack;
}

std::uint64_t Expression::hash() const {
  Hash hash;
  for (const Instruction& step : program_)
    hash << static_cast<int>(step.op) << step.index << step.value;
  return hash.value();
}

bool Expression::operator<(const Expression& other) const {
  const auto key = [](const Instruction& step) {
    return std::tuple(step.op, step.index, std::bit_cast<std::uint64_t>(step.value + 0.0),
                      step.radius);
  };
  return std::lexicographical_compare(
      program_.begin(), program_.end(), other.program_.begin(), other.program_.end(),
      [&](const Instruction& a, const Instruction& b) { return key(a) < key(b); });
}

Expression operator*(const Expression& left, const Expression& right) {
  return Expression::apply(Op::multiply, left, right);
}

Expression operator-(const Expression& operand) { return Expression::apply(Op::negate, operand); }

}  // namespace rightmost::detail
