#include "models/written_model.hpp"

#include <algorithm>
#include <map>

#include "models/interval_functions.hpp"

namespace rightmost::detail {
namespace {

using Op = Expression::Op;

/// A constant times functions of the parameters.
struct ScaledShape {
  Expression scale{1.0};
  std::vector<Expression> factors;
};

/// An expression, and the same as a sum.
struct AffineSum {
  Expression whole;
  std::vector<ScaledShape> summands;

  static AffineSum opaque(const Expression& whole) {
    return {whole,
            {whole.constant() ? ScaledShape{whole, {}}
                              : ScaledShape{Expression(1), {whole.written()}}}};
  }
};

AffineSum affine_product(Expression whole, AffineSum left, AffineSum right, bool divide) {
  if (!divide && left.whole.constant()) std::swap(left, right);
  if (!right.whole.constant() && left.summands.size() > 1) left = AffineSum::opaque(left.whole);
  if (right.summands.size() > 1) right = AffineSum::opaque(right.whole);
  for (ScaledShape& summand : left.summands) {
    summand.scale = Expression::apply(divide ? Op::divide : Op::multiply, summand.scale,
                                      right.summands[0].scale);
    for (const Expression& factor : right.summands[0].factors) {
      summand.factors.push_back(
          divide ? Expression::apply(Op::divide, Expression(1), factor).written() : factor);
    }
  }
  return {std::move(whole), std::move(left.summands)};
}

AffineSum affine_step(Expression::Op op, AffineSum left, AffineSum right) {
  Expression whole = Expression::arity(op) == 1 ? Expression::apply(op, left.whole)
                                                : Expression::apply(op, left.whole, right.whole);
  if (whole.constant()) return AffineSum::opaque(whole);
  if (op == Op::multiply || op == Op::divide)
    return affine_product(std::move(whole), std::move(left), std::move(right), op == Op::divide);
  if (op != Op::add && op != Op::subtract && op != Op::negate) return AffineSum::opaque(whole);
  if (op == Op::negate) std::swap(left, right);
  for (ScaledShape& summand : right.summands) {
    if (op != Op::add) summand.scale = -summand.scale;
    left.summands.push_back(std::move(summand));
  }
  return {std::move(whole), std::move(left.summands)};
}

std::vector<ScaledShape> affine_summands(const Expression& expression) {
  // Taking an expression apart costs the square of its length, and gains little in a long one.
  constexpr std::size_t kLongestTakenApart = 100;
  if (expression.length() > kLongestTakenApart) return AffineSum::opaque(expression).summands;
  const auto leaf = [](const auto& step) { return AffineSum::opaque(Expression::leaf(step)); };
  return expression.fold_written<AffineSum>(leaf, affine_step).summands;
}

/// Numbers the distinct expressions of a list that it fills.
class ExpressionNumbers {
 public:
  ExpressionNumbers(std::vector<Expression>& list, double first) : list_(&list) {
    of(Expression(first));
  }

  int of(const Expression& expression) {
    const auto [place, is_new] =
        numbers_.try_emplace(expression.written(), static_cast<int>(list_->size()));
    if (is_new) list_->push_back(expression);
    return place->second;
  }

 private:
  std::vector<Expression>* list_;
  std::map<Expression, int> numbers_;
};

}  // namespace

Ball WrittenModel::Term::scaled(double entry) const {
  Ball value = as_written(entry).ball();
  value.radius += matrix_error * std::abs(entry) + entry_error;
  return (Interval::around(scale_ball) * Interval::around(value)).ball();
}

WrittenModel::WrittenModel(const Model& model, std::span<const double> entry_errors)
    : kind(model.kind), size(model.size) {
  ExpressionNumbers shape_numbers(shapes, 1);
  ExpressionNumbers delay_numbers(delays, 0);
  for (const detail::Term& term : model.terms) {
    for (auto& [scale, factors] : affine_summands(term.coefficient)) {
      if (is_exactly_zero(scale)) continue;
      std::sort(factors.begin(), factors.end());
      Expression shape = factors.empty() ? Expression(1) : factors[0];
      for (std::size_t i = 1; i < factors.size(); ++i) shape = shape * factors[i];
      terms.push_back({scale, range_of(scale, {}).ball(), shape_numbers.of(shape),
                       delay_numbers.of(term.delay), term.derivative, term.matrix,
                       term.matrix_error,
                       entry_errors.empty() ? 0 : entry_errors[&term - model.terms.data()]});
    }
  }
}

bool WrittenModel::has_identity_mass() const {
  std::vector<int> diagonal(size, 0);
  for (const Term& term : terms) {
    if (!term.derivative) continue;
    if (term.shape != 0 || term.delay != 0) return false;
    for (const auto& [row, column, value] : term.matrix.entries) {
      const Ball entry = term.scaled(value);
      if (row != column || entry.mid != -1 || entry.radius != 0) return false;
      ++diagonal[row];
    }
  }
  return std::all_of(diagonal.begin(), diagonal.end(), [](int entries) { return entries == 1; });
}

void box_at(std::span<const double> values, ParameterBox& box) {
  box.resize(values.size());
  std::transform(values.begin(), values.end(), box.begin(), as_written);
}

ParameterBox box_of(const ParameterSet& parameters) {
  ParameterBox box;
  box_at(parameters.values_at(parameters.centre()), box);
  for (const auto& axis : parameters.axes()) {
    for (std::size_t i = 0; i < axis.columns.size(); ++i) {
      const auto [least, most] = std::ranges::minmax(axis.columns[i]);
      box[axis.parameters[i]] = hull(as_written(least), as_written(most));
    }
  }
  return box;
}

bool Coefficients::evaluate(const WrittenModel& model, const ParameterBox& box) {
  shapes.resize(model.shapes.size());
  delays.resize(model.delays.size());
  shapes[0] = {1, 0};
  double total = 0;
  for (std::size_t i = 1; i < shapes.size(); ++i) {
    shapes[i] = range_of(model.shapes[i], box).ball();
    total += shapes[i].size();
  }
  for (std::size_t i = 1; i < delays.size(); ++i) {
    // A study with a negative delay at any point has been refused.
    const Interval range = range_of(model.delays[i], box);
    delays[i] = Interval{std::max(range.low, 0.0), std::max(range.high, 0.0)}.ball();
    total += delays[i].size();
  }
  return std::isfinite(total);
}

Model with_corrections(Model model) {
  std::move(model.corrections.begin(), model.corrections.end(), std::back_inserter(model.terms));
  model.corrections.clear();
  for (Term& term : model.terms)
    std::erase_if(term.matrix.entries, [](const auto& entry) { return entry.value == 0; });
  std::erase_if(model.terms, [](const Term& term) {
    const Expression written = term.coefficient.written();
    return term.matrix.entries.empty() ||
           (written.parameters().empty() && range_of(written, {}).is_zero());
  });
  return model;
}

}  // namespace rightmost::detail
