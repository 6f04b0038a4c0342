#include "models/formulas/equation_parser.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <tuple>
#include <utility>

#include "models/formulas/algebra.hpp"
#include "models/formulas/linearization.hpp"
#include "models/quasipolynomial.hpp"

namespace rightmost::detail {
namespace {

class EquationParser : public ExpressionParser {
 public:
  EquationParser(ParsedEquations& parsed, std::size_t equation, const Symbols& symbols)
      : ExpressionParser(parsed.sources[equation].text, symbols),
        parsed_(parsed),
        equation_(equation) {}

  Expression residual() {
    Expression left = sum();
    if (!accept("==") && !accept("=")) {
      expect_end();
      fail("expected '='");
    }
    return Expression::apply(Expression::Op::subtract, std::move(left), parse());
  }

 private:
  using Kind = StandIn::Kind;

  Expression named(std::string_view word, std::size_t start) override {
    if (word == variable_) return add({Kind::integration_variable, equation_, start});
    if (word == "integral" && peek() == '(') return integral(start);
    if (word == "t") {
      if (!symbols_.contains(word)) return add({Kind::time, equation_, start});
      throw SyntaxError(start, "'t' is the time here, so no parameter can have that name");
    }
    if (symbols_.contains(word) || word == "pi") {
      if (peek() == '\'' || peek() == '(') {
        throw SyntaxError(start, fmt::format("'{}' is a parameter, and does not vary with time{}",
                                             word, peek() == '(' ? "; a product needs '*'" : ""));
      }
      return ExpressionParser::named(word, start);
    }
    if (word == "inf" || word == "Inf") {
      if (in_limits_) return Expression(kInfinity);
      throw SyntaxError(start, "only a limit of an integral can be infinite");
    }
    require_plain_name(word, start);
    return signal(word, start);
  }

  int take_primes() {
    int order = 0;
    while (peek() == '\'' || peek() == '"') order += text_[position_++] == '"' ? 2 : 1;
    return order;
  }

  Expression grouped(Expression inner) override {
    for (int order = take_primes(); order > 0 && !inner.is_zero(); --order)
      inner = derivative_of(inner);
    return inner;
  }

  /// By the chain rule. What a state-dependent delay would add to it is of second order.
  Expression derivative_of(const Expression& inner) {
    const Linearized whole = linearize(inner, [this](int index) -> std::optional<Linearized> {
      if (parsed_.find(index) == nullptr) return std::nullopt;
      return Linearized{Expression::parameter(index), {{index, Expression(1)}}};
    });
    Expression sum;
    for (const auto& [index, slope] : whole.slopes) {
      StandIn signal = *parsed_.find(index);
      if (signal.kind != Kind::signal)
        throw SyntaxError(
            signal.offset,
            "a derivative can be taken of unknowns and of functions of them, and not of this");
      ++signal.order;
      sum = plus(std::move(sum), times(slope, add(std::move(signal))));
    }
    return sum;
  }

  Expression signal(std::string_view word, std::size_t start) {
    StandIn signal{Kind::signal, equation_, start};
    signal.order = take_primes();
    std::vector<std::string>& unknowns = parsed_.unknowns;
    signal.unknown = static_cast<int>(std::ranges::find(unknowns, word) - unknowns.begin());
    if (signal.unknown == std::ssize(unknowns)) unknowns.emplace_back(word);
    if (peek() != '(') return add(std::move(signal));

    const std::size_t opening = position_++;
    signal.argument = sum();
    const std::vector<int> used = signal.argument->parameters();
    const bool is_a_time = std::ranges::any_of(used, [&](int parameter) {
      const StandIn* inner = parsed_.find(parameter);
      return inner != nullptr &&
             (inner->kind == Kind::time || inner->kind == Kind::integration_variable);
    });
    if (!is_a_time || peek() == ',') {
      position_ = opening;
      throw SyntaxError(start,
                        signal.order > 0 || signal.argument->constant()
                            ? fmt::format("the argument of '{}' must be t minus a delay", word)
                            : why_unknown(word));
    }
    if (!accept(")")) fail("expected ')'");
    signal.order += take_primes();
    return add(std::move(signal));
  }

  /// The integrand comes first, so the name of the variable is looked up ahead.
  std::string_view variable_ahead() {
    const std::size_t start = position_;
    for (int depth = 0; position_ < text_.size() && depth >= 0; ++position_) {
      if (text_[position_] == ',' && depth == 0) break;
      depth += text_[position_] == '(' ? 1 : (text_[position_] == ')' ? -1 : 0);
    }
    const bool found = accept(",") && peek() != '\0';
    const std::string_view word = found ? take_word() : "";
    position_ = start;
    return word;
  }

  Expression integral(std::size_t start) {
    if (!variable_.empty() || in_limits_) throw SyntaxError(start, "integrals cannot be nested");
    const auto expect = [&](std::string_view token) {
      if (accept(token)) return;
      fail("an integral is written integral(f, r, a, b); inside [...] or {...}, put it in quotes");
    };
    expect("(");
    variable_ = variable_ahead();
    if (variable_ == "t") throw SyntaxError(start, "the variable of an integral cannot be t");
    StandIn integral{Kind::integral, equation_, start};
    integral.argument = sum();
    expect(",");
    expect(is_name(variable_) ? variable_ : "a name");
    variable_ = {};
    in_limits_ = true;
    expect(",");
    integral.from = sum();
    expect(",");
    integral.to = sum();
    expect(")");
    in_limits_ = false;
    return add(std::move(integral));
  }

  Expression add(StandIn stand_in) {
    if (stand_in.order > kMaxQuasipolynomialDegree) {
      throw SyntaxError(stand_in.offset, fmt::format("a derivative can be of order {} at most",
                                                     kMaxQuasipolynomialDegree));
    }
    parsed_.stand_ins.push_back(std::move(stand_in));
    return Expression::parameter(parsed_.first_stand_in +
                                 static_cast<int>(parsed_.stand_ins.size()) - 1);
  }

  ParsedEquations& parsed_;
  std::size_t equation_;
  /// The variable of the integrand that is being read.
  std::string_view variable_;
  bool in_limits_ = false;
};

/// The unknown that is most likely a slip: never delayed or differentiated, like another name,
/// rare.
[[noreturn]] void blame_an_unknown(const ParsedEquations& parsed, const Symbols& symbols,
                                   const std::string& counts) {
  struct Use {
    const StandIn* first = nullptr;
    bool as_signal = false;
    int count = 0;
    std::string_view meant;
  };
  std::vector<Use> uses(parsed.unknowns.size());
  for (const StandIn& stand_in : parsed.stand_ins) {
    if (stand_in.kind != StandIn::Kind::signal) continue;
    Use& use = uses[stand_in.unknown];
    if (use.count++ == 0) use.first = &stand_in;
    use.as_signal = use.as_signal || stand_in.order > 0 || stand_in.argument;
  }
  for (std::size_t i = 0; i < uses.size(); ++i) {
    for (const auto& symbol : symbols) {
      if (are_alike(parsed.unknowns[i], symbol.first)) uses[i].meant = symbol.first;
    }
  }
  const auto suspect =
      std::ranges::min_element(uses.rbegin(), uses.rend(), {}, [&](const Use& use) {
        return std::tuple(parsed.unknowns[use.first->unknown] != "dt", use.as_signal,
                          use.meant.empty(), use.count);
      });
  const std::string& name = parsed.unknowns[suspect->first->unknown];
  std::string hint =
      suspect->meant.empty() ? "" : fmt::format("; did you mean '{}'?", suspect->meant);
  if (name == "dt") hint = "; a derivative is written x', not dx/dt";
  if (name == "i" || name == "j")
    hint = "; equations are real, so write the real and the imaginary part of each";
  if (name == "e") hint = "; write exp(x) for e^x";
  parsed.fail(*suspect->first, fmt::format("'{}' is no parameter, so it is an unknown, and {}{}",
                                           excerpt(name), counts, hint));
}

}  // namespace

ParsedEquations parse_equations(std::vector<FormulaText> sources, const Symbols& symbols,
                                int first_stand_in) {
  ParsedEquations parsed{.sources = std::move(sources), .first_stand_in = first_stand_in};
  const std::size_t count = parsed.sources.size();
  for (std::size_t i = 0; i < count; ++i) {
    parsed.residuals.push_back(parsed.sources[i].locating_errors(
        [&] { return EquationParser(parsed, i, symbols).residual(); }));
  }
  const std::size_t unknowns = parsed.unknowns.size();
  if (unknowns == count) return parsed;
  const std::string counts =
      fmt::format("there {} {} equation{} for {} unknown{} ({})", count == 1 ? "is" : "are", count,
                  count == 1 ? "" : "s", unknowns, unknowns == 1 ? "" : "s",
                  excerpt(fmt::format("{}", fmt::join(parsed.unknowns, ", "))));
  if (unknowns > count) blame_an_unknown(parsed, symbols, counts);
  parsed.sources.back().fail(0, counts + "; a name that is a parameter is no unknown");
}

}  // namespace rightmost::detail
