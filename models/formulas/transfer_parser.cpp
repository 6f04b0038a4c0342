#include "models/formulas/transfer_parser.hpp"

#include <fmt/core.h>

#include <optional>
#include <utility>

#include "models/quasipolynomial.hpp"

namespace rightmost::detail {
namespace {

using Op = Expression::Op;

/// Stands a parameter of its own for each s and each imaginary unit, numbered by its offset.
class TransferParser : public ExpressionParser {
 public:
  TransferParser(std::string_view text, const Symbols& symbols, int first_free)
      : ExpressionParser(text, symbols), first_free_(first_free) {}

 private:
  Expression literal(double value) override {
    const std::size_t start = position_;
    const std::string_view suffix = take_word();
    if (suffix == "i" || suffix == "j") return times(Expression(value), stand_in(start));
    position_ = start;
    return Expression(value);
  }

  Expression named(std::string_view word, std::size_t start) override {
    if (word == "s") {
      if (!symbols_.contains(word)) return stand_in(start);
      throw SyntaxError(start,
                        "'s' is the Laplace variable here, so no parameter can have that name");
    }
    if (word == "e" && !symbols_.contains(word))
      throw SyntaxError(start, "unknown name 'e'; write a delay as exp(-tau*s)");
    return ExpressionParser::named(word, start);
  }

  [[nodiscard]] const char* imaginary_hint() const override {
    return "the imaginary unit is written 1i";
  }

  [[nodiscard]] Expression stand_in(std::size_t offset) const {
    return Expression::parameter(first_free_ + static_cast<int>(offset));
  }

  int first_free_;
};

/// A part of the function, and the offset of its first s or imaginary unit.
struct TransferPart {
  Fraction value;
  std::optional<std::size_t> offset = std::nullopt;

  [[nodiscard]] bool is_real_number() const { return value.is_number() && value.gain.is_real(); }
};

Fraction real_fraction(Expression value) { return {{std::move(value)}}; }

class TransferAlgebra {
 public:
  TransferAlgebra(const FormulaText& source, const Samples& samples)
      : source_(&source), samples_(&samples) {}

  TransferPart operator()(Op op, TransferPart x, const TransferPart& y) {
    if (x.is_real_number() && y.is_real_number())
      return {real_fraction(applied(op, std::move(x.value.gain.real), y.value.gain.real))};
    offset_ = x.offset.value_or(y.offset.value_or(0));
    return {step(op, x, y), offset_};
  }

 private:
  Fraction step(Op op, const TransferPart& x, const TransferPart& y) {
    const Fraction half = real_fraction(Expression(0.5));
    // clang-format off
    switch (op) {
      case Op::add:      return x.value + y.value;
      case Op::subtract: return x.value + -y.value;
      case Op::negate:   return -x.value;
      case Op::multiply: return x.value * y.value;
      case Op::divide:   return x.value * inverse_of(y.value);
      case Op::power:    return power(x, y);
      case Op::exp:      return exp(x.value);
      case Op::cosh:     return half * (exp(x.value) + exp(-x.value));
      case Op::sinh:     return half * (exp(x.value) + -exp(-x.value));
      case Op::tanh:     return step(Op::sinh, x, y) * step(Op::cosh, x, y).inverse();
      default:           break;
    }
    // clang-format on
    throw SyntaxError(offset_,
                      fmt::format("'{}' takes no s and no complex number; the function must "
                                  "be rational in s and in terms exp(-delay*s)",
                                  function_name(op)));
  }

  [[nodiscard]] Fraction inverse_of(const Fraction& value) const {
    if (value.gain.is_zero()) throw SyntaxError(offset_, "this is divided by zero");
    return value.inverse();
  }

  Fraction power(const TransferPart& base, const TransferPart& exponent) {
    if (base.is_real_number())
      return exp(real_fraction(applied(Op::log, base.value.gain.real)) * exponent.value);
    const double count =
        exponent.is_real_number() ? exponent.value.gain.real.constant().value_or(kNaN) : kNaN;
    if (count != std::floor(count) || std::abs(count) > kMaxQuasipolynomialDegree ||
        !is_exactly(exponent.value.gain.real, count)) {
      throw SyntaxError(offset_,
                        fmt::format("the power of this must be a fixed whole number, up to {}",
                                    kMaxQuasipolynomialDegree));
    }
    Fraction result = real_fraction(Expression(1));
    for (int i = 0; i < std::abs(count); ++i) result = result * base.value;
    return count < 0 ? inverse_of(result) : result;
  }

  [[nodiscard]] Fraction exp(const Fraction& exponent) const {
    const Factors product = merged(exponent.scaled_numerator());
    if (!exponent.denominator.empty() || product.size() > 1 || !product[0]->is_polynomial() ||
        product[0]->degree() > 1) {
      throw SyntaxError(offset_, "an exponent must be linear in s, as in exp(-tau*s)");
    }
    Fraction result = real_fraction(Expression(1));
    for (const auto& summand : product[0]->summands) {
      if (summand.power == 0) {
        result.gain = exponential(summand.coefficient);
        continue;
      }
      if (!summand.coefficient.is_real()) throw SyntaxError(offset_, "a delay must be real");
      const Expression delay = without_signs(minus({}, summand.coefficient.real));
      const bool advance = samples_->is_negative(delay);
      const Fraction factor = Fraction::of({{{{Expression(1)},
                                              0,
                                              advance ? without_signs(-delay) : delay,
                                              source_->place(offset_)}}});
      result = result * (advance ? factor.inverse() : factor);
    }
    return result;
  }

  const FormulaText* source_;
  const Samples* samples_;
  std::size_t offset_ = 0;
};

}  // namespace

Fraction parse_transfer_function(const FormulaText& source, const Symbols& symbols,
                                 const Samples& samples) {
  const auto first_free = static_cast<int>(samples.points()[0].size());
  const auto leaf = [&](const Expression::Instruction& step) -> TransferPart {
    if (step.op != Op::parameter || step.index < first_free)
      return {real_fraction(Expression::leaf(step))};
    const auto offset = static_cast<std::size_t>(step.index - first_free);
    if (source.text[offset] == 's') return {Fraction::of({{{{Expression(1)}, 1}}}), offset};
    return {{{Expression(), Expression(1)}}, offset};
  };
  return source.locating_errors([&] {
    const Expression expression = TransferParser(source.text, symbols, first_free).parse();
    return expression.fold_written<TransferPart>(leaf, TransferAlgebra(source, samples)).value;
  });
}

}  // namespace rightmost::detail
