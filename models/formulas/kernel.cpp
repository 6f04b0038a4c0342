#include "models/formulas/kernel.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace rightmost::detail {
namespace {

using Op = Expression::Op;
using Modes = std::vector<KernelMode>;

/// Each coefficient of a kernel takes a state or two.
constexpr int kMostKernelCoefficients = 40;

struct NotAKernel {};

ComplexExpression whole_number(std::size_t number) {
  return {Expression(static_cast<double>(number))};
}

void add_mode(Modes& sum, KernelMode mode) {
  mode.rate = {without_signs(mode.rate.real), without_signs(mode.rate.imag)};
  // The conjugate has the same real part.
  if (mode.rate.imag.op() == Op::negate || mode.rate.imag.constant().value_or(0) < 0) {
    mode.rate.imag = without_signs(-mode.rate.imag);
    for (ComplexExpression& coefficient : mode.polynomial) coefficient = coefficient.conjugate();
  }
  auto same = std::ranges::find_if(
      sum, [&](const KernelMode& other) { return are_written_alike(other.rate, mode.rate); });
  if (same == sum.end()) same = sum.insert(same, {mode.rate, {}});
  std::vector<ComplexExpression>& polynomial = same->polynomial;
  polynomial.resize(std::max(polynomial.size(), mode.polynomial.size()));
  for (std::size_t k = 0; k < mode.polynomial.size(); ++k) {
    polynomial[k] = polynomial[k] + mode.polynomial[k];
    if (mode.rate.is_real()) polynomial[k].imag = {};
  }
  while (!polynomial.empty() && polynomial.back().is_zero()) polynomial.pop_back();
  if (polynomial.empty()) sum.erase(same);

  std::size_t count = 0;
  for (const KernelMode& kept : sum) count += kept.polynomial.size();
  if (count > kMostKernelCoefficients) {
    throw std::length_error("a kernel can have " + std::to_string(kMostKernelCoefficients) +
                            " coefficients at most");
  }
}

Modes one_mode(ComplexExpression rate, ComplexExpression coefficient) {
  Modes modes;
  add_mode(modes, {std::move(rate), {std::move(coefficient)}});
  return modes;
}

Modes added(Modes sum, const Modes& more) {
  for (const KernelMode& mode : more) add_mode(sum, mode);
  return sum;
}

Modes multiplied(const Modes& first, const Modes& second) {
  Modes product;
  for (const KernelMode& a : first) {
    for (const KernelMode& b : second) {
      // Re a Re b is the mean of Re(a b) and Re(a conj b).
      const bool both = !a.rate.is_real() && !b.rate.is_real();
      for (int turn = 0; turn < (both ? 2 : 1); ++turn) {
        const auto side = [turn](const ComplexExpression& z) {
          return turn == 0 ? z : z.conjugate();
        };
        KernelMode mode{a.rate + side(b.rate), {}};
        mode.polynomial.resize(a.polynomial.size() + b.polynomial.size() - 1);
        for (std::size_t i = 0; i < a.polynomial.size(); ++i) {
          for (std::size_t j = 0; j < b.polynomial.size(); ++j) {
            mode.polynomial[i + j] = mode.polynomial[i + j] + a.polynomial[i] *
                                                                  side(b.polynomial[j]) /
                                                                  whole_number(both ? 2 : 1);
          }
        }
        add_mode(product, std::move(mode));
      }
    }
  }
  return product;
}

/// A part of a kernel: a number, or else modes.
struct KernelPart {
  std::optional<Expression> number = Expression();
  Modes varying = {};

  [[nodiscard]] Modes modes() const { return number ? one_mode({}, {*number}) : varying; }
  /// The modes of `factor` exp(`unit` times this), which must be linear.
  [[nodiscard]] Modes exponential_of(const ComplexExpression& unit,
                                     const ComplexExpression& factor = {Expression(1)}) const {
    Modes line = modes();
    if (line.empty()) line.emplace_back();
    if (line.size() > 1 || !line[0].rate.is_zero() || line[0].polynomial.size() > 2)
      throw NotAKernel();
    line[0].polynomial.resize(2);
    return one_mode(unit * line[0].polynomial[1],
                    factor * exponential(unit * line[0].polynomial[0]));
  }
};

Modes reciprocal(const Modes& modes) {
  if (modes.size() != 1 || modes[0].polynomial.size() > 1 || !modes[0].rate.is_real())
    throw NotAKernel();
  return one_mode(-modes[0].rate, whole_number(1) / modes[0].polynomial[0]);
}

Modes raised(const KernelPart& base, const KernelPart& exponent) {
  if (base.number) return exponent.exponential_of({applied(Op::log, *base.number)});
  const double count = exponent.number ? exponent.number->constant().value_or(kNaN) : kNaN;
  if (count != std::floor(count) || std::abs(count) > kMostKernelCoefficients) throw NotAKernel();
  Modes result = one_mode({}, whole_number(1));
  for (int i = 0; i < std::abs(count); ++i) result = multiplied(result, base.varying);
  return count < 0 ? reciprocal(result) : result;
}

Modes varying_step(Op op, const KernelPart& x, const KernelPart& y) {
  const ComplexExpression one = whole_number(1);
  const ComplexExpression half{Expression(0.5)};
  const ComplexExpression unit{Expression(), Expression(1)};
  // clang-format off
  switch (op) {
    case Op::add:      return added(x.modes(), y.modes());
    case Op::subtract: return added(x.modes(), multiplied(y.modes(), one_mode({}, -one)));
    case Op::negate:   return multiplied(x.modes(), one_mode({}, -one));
    case Op::multiply: return multiplied(x.modes(), y.modes());
    case Op::divide:   return multiplied(x.modes(), reciprocal(y.modes()));
    case Op::power:    return raised(x, y);
    case Op::exp:      return x.exponential_of(one);
    case Op::cos:      return x.exponential_of(unit);
    case Op::sin:      return x.exponential_of(unit, -unit);
    case Op::cosh:     return added(x.exponential_of(one, half), x.exponential_of(-one, half));
    case Op::sinh:     return added(x.exponential_of(one, half), x.exponential_of(-one, -half));
    default:           throw NotAKernel();
  }
  // clang-format on
}

}  // namespace

std::vector<ComplexExpression> KernelMode::weights_from(const Expression& start) const {
  // By Taylor's formula, w[j] is the j-th derivative of the polynomial times the exponential.
  const ComplexExpression at{start};
  const ComplexExpression size = exponential(rate * at);
  std::vector<ComplexExpression> weights;
  for (std::vector<ComplexExpression> derivative = polynomial; !derivative.empty();
       derivative.erase(derivative.begin())) {
    ComplexExpression value;
    for (std::size_t k = derivative.size(); k-- > 0;) {
      value = value * at + derivative[k];
      derivative[k] = derivative[k] * whole_number(k);
    }
    weights.push_back(value * size);
  }
  return weights;
}

Expression KernelMode::antiderivative(const Expression& at) const {
  ComplexExpression sum;
  if (rate.is_zero()) {
    for (std::size_t k = polynomial.size(); k-- > 0;)
      sum = (sum + polynomial[k] / whole_number(k + 1)) * ComplexExpression{at};
    return sum.real;
  }
  const std::vector<ComplexExpression> weights = weights_from(at);
  for (std::size_t j = weights.size(); j-- > 0;) sum = (weights[j] + -sum) / rate;
  return sum.real;
}

std::optional<std::vector<KernelMode>> kernel_modes(const Expression& kernel, int variable) {
  const auto leaf = [variable](const Expression::Instruction& step) -> KernelPart {
    if (step.op != Op::parameter || step.index != variable) return {Expression::leaf(step)};
    return {std::nullopt, {{{}, {{}, whole_number(1)}}}};
  };
  const auto step = [](Op op, KernelPart x, const KernelPart& y) -> KernelPart {
    if (x.number && y.number) return {applied(op, *std::move(x.number), *y.number)};
    return {std::nullopt, varying_step(op, x, y)};
  };
  try {
    return kernel.fold_written<KernelPart>(leaf, step).modes();
  } catch (const NotAKernel&) {
    return std::nullopt;
  }
}

}  // namespace rightmost::detail
