#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

namespace rightmost::detail {

/// A real function of the parameters, compiled to a postfix program with constants folded.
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
  };

  /// Evaluation keeps its operands in an array of this size.
  static constexpr int kMaxDepth = 256;

  Expression() : Expression(0.0) {}
  explicit Expression(double value) : program_{{Op::constant, 0, value, nullptr}} {}
  static Expression parameter(int index);
  /// `number` must tell the callbacks of one model apart.
  static Expression callback(Callback function, int number);
  static Expression apply(Op op, Expression operand);
  /// Throws std::length_error if the result is nested deeper than kMaxDepth.
  static Expression apply(Op op, Expression left, const Expression& right);
  static int arity(Op op) { return op >= Op::add ? 2 : (op >= Op::negate ? 1 : 0); }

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

  /// The outermost operation and its operands.
  [[nodiscard]] Op op() const { return program_.back().op; }
  [[nodiscard]] std::vector<Expression> operands() const;

  /// Equal for equal programs, on every machine. Checkpoints store it.
  [[nodiscard]] std::uint64_t hash() const;

  bool operator==(const Expression& other) const { return program_ == other.program_; }
  bool operator<(const Expression& other) const;

 private:
  struct Instruction {
    Op op;
    int index;
    double value;
    std::shared_ptr<const Callback> function;
    bool operator==(const Instruction&) const = default;
  };

  std::vector<Instruction> program_;
  int depth_ = 1;
};

Expression operator*(const Expression& left, const Expression& right);
Expression operator-(const Expression& operand);

}  // namespace rightmost::detail
