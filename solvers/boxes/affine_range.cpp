#include "solvers/boxes/affine_range.hpp"

#include <algorithm>

#include "models/interval_functions.hpp"

namespace rightmost::detail {
namespace {

using Op = Expression::Op;

/// The ranges of a function and of its slope along one parameter.
struct Sloped {
  Interval value;
  Interval slope;
};

/// Outward rounding takes a product that ends at 0 this far beyond it.
constexpr double kRoundedZero = -4 * kUnderflow;
/// Radii are rounded up, so a delay that starts at 0 seems to be negative by this share of them.
constexpr double kRoundedDelayRadius = 1e-8;

/// A difference that ends at 0 seems to be negative by this share of its range.
constexpr double kRoundedEnd = 1e-13;

bool is_in_domain(Op op, Interval x, Interval y) {
  switch (op) {
    case Op::sqrt:
      return x.low >= kRoundedZero - kRoundedEnd * x.high;
    case Op::log:
    case Op::log10:
    case Op::log2:
      return x.low >= kRoundedZero;
    case Op::asin:
    case Op::acos:
      return x.low >= -1 && x.high <= 1;
    case Op::power:
      return x.low >= kRoundedZero || (y.is_point() && y.low == std::floor(y.low));
    default:
      return true;
  }
}

/// By the chain rule. At a kink it holds the slopes of both sides, and it is entire at a jump.
Interval slope_of(Op op, const Sloped& x, const Sloped& y, Interval value) {
  constexpr Interval kOne{1, 1};
  const auto of_x = [&](Op function) { return range_of(function, x.value, {}); };
  const auto square = [](Interval a) { return range_of(Op::power, a, {2, 2}); };
  const auto logarithm = [](double base) { return range_of(Op::log, {base, base}, {}); };
  // clang-format off
  switch (op) {
    case Op::add:      return x.slope + y.slope;
    case Op::subtract: return x.slope + -y.slope;
    case Op::negate:   return -x.slope;
    case Op::multiply: return x.slope * y.value + x.value * y.slope;
    case Op::divide:   return (x.slope + -(value * y.slope)) / y.value;
    case Op::sin:      return x.slope * of_x(Op::cos);
    case Op::cos:      return x.slope * -of_x(Op::sin);
    case Op::tan:      return x.slope * (kOne + square(value));
    case Op::atan:     return x.slope / (kOne + square(x.value));
    case Op::sinh:     return x.slope * of_x(Op::cosh);
    case Op::cosh:     return x.slope * of_x(Op::sinh);
    case Op::tanh:     return x.slope * (kOne + -square(value));
    case Op::exp:      return x.slope * value;
    case Op::log:      return x.slope / x.value;
    case Op::log10:    return x.slope / (x.value * logarithm(10));
    case Op::log2:     return x.slope / (x.value * logarithm(2));
    case Op::sqrt:     return x.slope / (value + value);
    case Op::hypot:    return (x.slope * x.value + y.slope * y.value) / value;
    // clang-format on
    case Op::abs:
      return x.value.holds(0) ? hull(x.slope, -x.slope) : x.slope * of_x(Op::sign);
    case Op::power:
      return x.slope * y.value * range_of(Op::power, x.value, y.value + -kOne) +
             y.slope * value * of_x(Op::log);
    case Op::min:
    case Op::max:
      if (x.value.high >= y.value.low && y.value.high >= x.value.low) return hull(x.slope, y.slope);
      return (x.value.high < y.value.low) == (op == Op::min) ? x.slope : y.slope;
    default:
      return value.is_point() ? Interval{} : Interval::entire();
  }
}

}  // namespace

AffineCoefficients::AffineCoefficients(std::span<const Expression> shapes,
                                       std::span<const Expression> delays,
                                       std::span<const int> directions)
    : shape_expressions_(shapes),
      delay_expressions_(delays),
      directions_(directions.begin(), directions.end()),
      shapes_(shapes.size()),
      delays_(delays.size()) {
  for (const auto expressions : {shapes, delays}) {
    for (const Expression& expression : expressions) {
      const std::vector<int> parameters = expression.written().parameters();
      auto& used = used_.emplace_back();
      for (std::size_t j = 0; j < directions.size(); ++j) {
        if (std::ranges::binary_search(parameters, directions[j])) used.push_back(j);
      }
    }
  }
}

bool AffineCoefficients::uses(std::size_t direction) const {
  return std::ranges::any_of(
      used_, [&](const auto& used) { return std::ranges::binary_search(used, direction); });
}

// docs/verification.md, (B1).
bool AffineCoefficients::enclose(const Expression& expression, std::span<const std::size_t> used,
                                 const ParameterBox& box, AffineRange& range) {
  const Ball centre = range_of(expression, centre_).ball();
  range.centre = centre.mid;
  range.rest = range.radius = centre.radius;
  range.slopes.assign(directions_.size(), 0.0);
  range.sways.assign(directions_.size(), 0.0);
  bool defined = true;
  Interval whole;
  for (const std::size_t j : used) {
    const int parameter = directions_[j];
    const auto leaf = [&](const Expression::Instruction& step) -> Sloped {
      if (step.op == Op::parameter)
        return {box[step.index], step.index == parameter ? Interval{1, 1} : Interval{}};
      if (step.op == Op::constant && step.radius == 0) return {as_written(step.value), {}};
      const bool depends =
          step.op == Op::callback && std::ranges::count(step.function->parameters, parameter) > 0;
      return {range_of(Expression::leaf(step), box), depends ? Interval::entire() : Interval{}};
    };
    const auto apply = [&](Op op, const Sloped& x, const Sloped& y) -> Sloped {
      const Interval value = range_of(op, x.value, y.value);
      if (x.slope.is_zero() && y.slope.is_zero()) return {value, {}};
      defined = defined && is_in_domain(op, x.value, y.value);
      return {value, slope_of(op, x, y, value)};
    };
    const auto [value, slopes] = expression.fold_written<Sloped>(leaf, apply);
    const Ball slope = slopes.ball();
    const double half_width = box[parameter].ball().radius;
    whole = value;
    range.slopes[j] = slope.mid * half_width;
    range.rest += (slope.radius + kEpsilon * std::abs(slope.mid)) * half_width * kRoundUp;
    const double sway = slope.size() * half_width;
    // Without a slope, the direction that has been halved least is the likeliest cause.
    range.sways[j] = std::isfinite(sway) ? sway : half_width / box[parameter].ball().size();
  }
  if (used.empty()) return std::isfinite(centre.size());

  const Ball plain = whole.ball();
  if (range.rest < plain.radius) {
    range.rest *= kRoundUp;
    range.radius = std::max(whole.high - range.centre, range.centre - whole.low) * kRoundUp;
  } else {
    range.centre = plain.mid;
    range.rest = range.radius = plain.radius;
    std::ranges::fill(range.slopes, 0.0);
  }
  double total = kUnderflow;
  for (const double sway : range.sways) total += sway;
  for (double& sway : range.sways) sway *= range.radius / total;
  return defined && std::isfinite(plain.size());
}

bool AffineCoefficients::evaluate(const ParameterBox& box) {
  centre_ = box;
  for (const int parameter : directions_) {
    const double middle = box[parameter].ball().mid;
    centre_[parameter] = {middle, middle};
  }
  for (std::size_t i = 0; i < shapes_.size(); ++i) {
    if (!enclose(shape_expressions_[i], used_[i], box, shapes_[i])) return false;
  }
  for (std::size_t i = 0; i < delays_.size(); ++i) {
    AffineRange& delay = delays_[i];
    if (!enclose(delay_expressions_[i], used_[shapes_.size() + i], box, delay)) return false;
    double reach = delay.rest;
    for (const double slope : delay.slopes) reach += std::abs(slope);
    if (delay.centre < (1 - kRoundedDelayRadius) * std::min(reach, delay.radius)) return false;
  }
  return true;
}

}  // namespace rightmost::detail
