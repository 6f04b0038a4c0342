#pragma once

#include <boost/container/small_vector.hpp>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

namespace rightmost::detail {

struct Interval;

/// A real function of the parameters, compiled to a postfix program with constants folded. Where
/// folding rounds, the program as it was written is kept too, since bounds must hold for that.
class Expression {
 public:
  // Their numbers enter hash(), so they must not change.
  // clang-format off
  enum class Op : std::uint8_t {
    constant, parameter, callback,
    negate, sin, cos, tan, asin, acos, atan, sinh, cosh, tanh, exp, log, log10, log2, sqrt, abs,
    sign, floor, ceil,
    add, subtract, multiply, divide, power, min, max, atan2, hypot
  };
  // clang-format on

  /// A caller's own function of the parameters, and its partial derivatives.
  struct Callback {
    std::function<double(std::span<const double>)> value;
    std::function<double(std::span<const double>, int)> derivative;
    /// The parameters that it depends on.
    std::vector<int> parameters;
    /// Encloses its true values over a box of parameters. Without it, `value` is taken as exact.
    std::function<Interval(std::span<const Interval>)> range = nullptr;
  };

  struct Instruction {
    Op op;
    int index;
    double value;
    std::shared_ptr<const Callback> function;
    /// In a written program, how far from `value` a constant lies that no decimal spells.
    double radius = 0;
    bool operator==(const Instruction&) const = default;
  };

  /// Evaluation keeps its operands in an array of this size.
  static constexpr int kMaxDepth = 256;

  Expression() : Expression(0.0) {}
  explicit Expression(double value) : program_{{Op::constant, 0, value, nullptr}} {}
  static Expression parameter(int index);
  /// `number` must tell the callbacks of one model apart.
  static Expression callback(Callback function, int number);
  static Expression pi();
  /// An instruction without operands.
  static Expression leaf(const Instruction& step);
  static Expression apply(Op op, Expression operand);
  /// Throws std::length_error if the result is nested deeper than kMaxDepth.
  static Expression apply(Op op, Expression left, const Expression& right);
  static int arity(Op op) { return op >= Op::add ? 2 : (op >= Op::negate ? 1 : 0); }
  /// A function of one argument ignores y.
  static double value_of(Op op, double x, double y);

  [[nodiscard]] double operator()(std::span<const double> parameters) const;
  /// The exact partial derivative in parameter `index`.
  [[nodiscard]] double derivative(std::span<const double> parameters, int index) const;

  [[nodiscard]] std::optional<double> constant() const;
  [[nodiscard]] bool is_zero() const { return constant() == 0.0; }
  [[nodiscard]] std::size_t length() const { return program_.size(); }
  [[nodiscard]] int depth() const { return depth_; }
  /// The indices of the parameters that occur, ascending.
  [[nodiscard]] std::vector<int> parameters() const;
  /// A copy in which every parameter that has a value in `fixed` is that constant.
  [[nodiscard]] Expression bind(std::span<const std::optional<double>> fixed) const;

  /// The same function with nothing rounded: its program is the written one.
  [[nodiscard]] Expression written() const;
  [[nodiscard]] bool is_as_written() const { return written_.empty(); }
  /// This expression, as a name for another.
  [[nodiscard]] Expression standing_for(const Expression& meant) const;
  /// Runs the written program in another arithmetic, given `leaf(instruction)` and `step(op, x,
  /// y)`.
  template <class Number, class Leaf, class Step>
  [[nodiscard]] Number fold_written(Leaf leaf, Step step) const;

  /// The outermost operation and its operands.
  [[nodiscard]] Op op() const { return program_.back().op; }
  [[nodiscard]] std::vector<Expression> operands() const;

  /// Equal for equal programs, on every machine. Checkpoints store it.
  [[nodiscard]] std::uint64_t hash() const;

  bool operator==(const Expression& other) const { return program_ == other.program_; }
  bool operator<(const Expression& other) const;

 private:
  [[nodiscard]] const std::vector<Instruction>& written_program() const {
    return written_.empty() ? program_ : written_;
  }
  /// The constant `value`, which is the rounded result of a written program.
  static Expression folded(double value, std::vector<Instruction> written);

  std::vector<Instruction> program_;
  /// Empty if it is the same as `program_`.
  std::vector<Instruction> written_;
  int depth_ = 1;
};

template <class Number, class Leaf, class Step>
Number Expression::fold_written(Leaf leaf, Step step) const {
  // Most programs are this shallow, and then nothing is allocated.
  constexpr std::size_t kUsualDepth = 8;
  boost::container::small_vector<Number, kUsualDepth> stack;
  for (const Instruction& instruction : written_program()) {
    if (arity(instruction.op) == 0) {
      stack.push_back(leaf(instruction));
      continue;
    }
    Number right{};
    if (arity(instruction.op) == 2) {
      right = std::move(stack.back());
      stack.pop_back();
    }
    stack.back() = step(instruction.op, std::move(stack.back()), std::move(right));
  }
  return std::move(stack.back());
}

Expression operator*(const Expression& left, const Expression& right);
Expression operator-(const Expression& operand);

}  // namespace rightmost::detail
