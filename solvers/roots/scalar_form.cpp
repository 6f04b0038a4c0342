#include "solvers/roots/scalar_form.hpp"

#include <algorithm>
#include <numbers>
#include <utility>

namespace rightmost::detail {
namespace {

/// The bounds below keep f this far inside the half plane, which covers their own rounding.
constexpr double kMargin = 0.9;

struct ValueAndSlope {
  Complex value;
  Complex slope;
};

ValueAndSlope horner(std::span<const double> coefficients, Complex s) {
  ValueAndSlope result;
  for (auto c = coefficients.rbegin(); c != coefficients.rend(); ++c) {
    result.slope = times(result.slope, s) + result.value;
    result.value = times(result.value, s) + *c;
  }
  return result;
}

double horner(std::span<const double> coefficients, double x) {
  double result = 0;
  for (auto c = coefficients.rbegin(); c != coefficients.rend(); ++c) result = result * x + *c;
  return result;
}

/// Bounds on the first and second derivative of a polynomial in the disc of radius x.
std::pair<double, double> derivative_bounds(std::span<const double> coefficients, double x) {
  double value = 0;
  double first = 0;
  double second = 0;
  for (auto c = coefficients.rbegin(); c != coefficients.rend(); ++c) {
    second = second * x + 2 * first;
    first = first * x + value;
    value = value * x + std::abs(*c);
  }
  return {first, second};
}

void accumulate(const Expansion::Summand& summand, Complex s, double weight, ValueAndSlope& sum) {
  if (summand.coefficients.empty()) return;
  const ValueAndSlope polynomial = horner(summand.coefficients, s);
  const double turn = -s.imag() * summand.delay;
  const Complex factor = turn == 0 ? weight : std::polar(weight, turn);
  sum.value += times(factor, polynomial.value);
  sum.slope += times(factor, polynomial.slope - summand.delay * polynomial.value);
}

/// A radius beyond which `leading` x^d outweighs the sum of lower[i] x^i; 0 if that sum is empty.
double cauchy_radius(std::span<const double> lower, double leading) {
  const int degree = static_cast<int>(lower.size());
  int exponent = std::numeric_limits<int>::min();
  for (int i = 0; i < degree; ++i) {
    if (!std::isfinite(lower[i] / leading)) return kInfinity;
    if (lower[i] > 0) exponent = std::max(exponent, std::ilogb(lower[i] / leading) / (degree - i));
  }
  if (exponent == std::numeric_limits<int>::min()) return 0;
  double radius = std::ldexp(1.0, exponent);
  while (true) {
    double sum = 0;
    for (const double coefficient : lower) sum = (sum + coefficient) / radius;
    if (!(sum > leading)) return radius;
    radius *= 1.25;
  }
}

/// How far t may grow from 0 while room + slope t - curvature t^2 / 2 stays positive.
double reach(double room, double slope, double curvature, double limit) {
  const double denominator = std::sqrt(slope * slope + 2 * curvature * room) - slope;
  if (std::isnan(denominator)) return 0;
  return denominator * limit <= 2 * room ? limit : 2 * room / denominator;
}

}  // namespace

void ScalarForm::reset(const Expansion& expansion) {
  expansion_ = &expansion;
  longest_delay_ = 0;
  value_bound_.assign(expansion.degree() + 1, 0.0);
  for (const auto& summand : expansion.summands()) {
    if (!summand.coefficients.empty()) longest_delay_ = summand.delay;
    for (std::size_t i = 0; i < summand.coefficients.size(); ++i) {
      value_bound_[i] += std::abs(summand.coefficients[i]);
    }
  }
  const double radius = cauchy_radius(std::span(value_bound_).first(expansion.degree()), 1);
  scale_ = std::min(radius > 0 ? radius : kInfinity, 1 / longest_delay_);
  if (!std::isfinite(scale_)) scale_ = 1;
}

Probe ScalarForm::probe(Complex s) {
  // The offset gives a root at exactly 0 something to be measured against.
  const double radius = modulus(s) + 1e-10 * scale_;
  ValueAndSlope f;
  double size = 0;
  for (const auto& summand : expansion_->summands()) {
    const double weight = summand.delay == 0 ? 1 : std::exp(-s.real() * summand.delay);
    accumulate(summand, s, weight, f);
    size += weight * horner(summand.sizes, radius) * (1 + radius * summand.delay);
  }
  if (f.value == 0.0) return {0, 0, kRoundingLevel * size / modulus(f.slope)};
  return {divide(f.value, f.slope), modulus(f.value) / size,
          kRoundingLevel * size / modulus(f.slope)};
}

std::optional<LineTop> ScalarForm::open_line(double real) {
  const int degree = expansion_->degree();
  line_ = real;
  weights_.clear();
  value_bound_.assign(degree + 1, 0.0);
  curvature_bound_.assign(degree + 1, 0.0);
  size_bound_.assign(degree + 1, 0.0);
  for (const auto& [delay, coefficients, sizes] : expansion_->summands()) {
    const double weight = weights_.emplace_back(delay == 0 ? 1 : std::exp(-real * delay));
    for (int i = 0; i <= degree; ++i) size_bound_[i] += weight * sizes[i];
    for (int i = 0; i < std::ssize(coefficients); ++i) {
      const double size = weight * std::abs(coefficients[i]);
      value_bound_[i] += size;
      curvature_bound_[i] += delay * delay * size;
      if (i >= 1) curvature_bound_[i - 1] += 2 * delay * i * size;
      if (i >= 2) curvature_bound_[i - 2] += i * (i - 1) * size;
    }
  }

  // Beyond the radius, f / s^degree lies in a disc around 1 that leaves out 0.
  for (int i = 0; i <= degree; ++i) value_bound_[i] += kRoundingLevel * size_bound_[i];
  const double room = 2 - value_bound_[degree];
  if (!(room > 0)) return std::nullopt;
  const double radius = cauchy_radius(std::span(value_bound_).first(degree), 0.95 * room);
  const double height = std::sqrt(std::max(0.0, radius * radius - real * real));
  if (!std::isfinite(height)) return std::nullopt;

  const Complex top(real, height);
  ValueAndSlope f;
  for (std::size_t j = 0; j < weights_.size(); ++j) {
    accumulate(expansion_->summands()[j], top, weights_[j], f);
  }
  if (!is_finite(f.value) || f.value == 0.0) return std::nullopt;
  const double turned = degree * std::arg(top);
  return LineTop{height, turned + std::remainder(std::arg(f.value) - turned, 2 * std::numbers::pi)};
}

LineSample ScalarForm::sample(double height, double limit) {
  const Complex s(line_, height);
  const auto& summands = expansion_->summands();
  ValueAndSlope f;
  for (std::size_t j = 0; j < summands.size(); ++j) accumulate(summands[j], s, weights_[j], f);
  const double radius = modulus(s);
  const double size = modulus(f.value);
  const double noise = kRoundingLevel * horner(size_bound_, radius) * (1 + radius * longest_delay_);
  LineSample result{.angle = std::arg(f.value), .step = divide(f.value, f.slope)};
  if (!(noise < kTrustedNoise * size) || !std::isfinite(size)) return result;

  // Taylor's theorem keeps the real part of f(s + it) / f(s) positive.
  const double growth = -divide(f.slope, f.value).imag();
  const double curvature = horner(curvature_bound_, radius + limit) / size;
  result.ahead = reach(kMargin, growth, curvature, limit);
  result.behind = reach(kMargin, -growth, curvature, limit);
  if (result.ahead < limit && limit * longest_delay_ > 2) {
    reach_by_dominance(s, limit, noise, result);
  }
  return result;
}

void ScalarForm::reach_by_dominance(Complex s, double limit, double noise,
                                    LineSample& sample) const {
  const auto& summands = expansion_->summands();
  const double radius = modulus(s) + limit;
  const ValueAndSlope leading = horner(summands[0].coefficients, s);
  const double size = modulus(leading.value);
  double others = 2 * noise;
  double others_slope = 0;
  for (std::size_t j = 1; j < summands.size() && others < size; ++j) {
    others += weights_[j] * modulus(horner(summands[j].coefficients, s).value);
    others_slope += weights_[j] * derivative_bounds(summands[j].coefficients, radius).first;
  }
  if (!(others < size)) return;

  const double room = kMargin * (1 - others / size);
  const double growth = -divide(leading.slope, leading.value).imag();
  const double curvature = derivative_bounds(summands[0].coefficients, radius).second / size;
  const double ahead = reach(room, growth - others_slope / size, curvature, limit);
  if (ahead <= sample.ahead) return;
  sample.angle = std::arg(leading.value);
  sample.ahead = ahead;
  sample.behind = reach(room, -growth - others_slope / size, curvature, limit);
}

double ScalarForm::essential_abscissa() const {
  std::vector<std::pair<double, double>> terms;
  double abscissa = -kInfinity;
  for (const auto& summand : expansion_->summands()) {
    if (summand.delay == 0 || std::ssize(summand.coefficients) <= expansion_->degree()) continue;
    terms.emplace_back(std::abs(summand.coefficients.back()), summand.delay);
    abscissa = std::max(abscissa, std::log(terms.back().first) / summand.delay);
  }
  // The logarithm of the sum is convex and decreasing, so Newton's method rises to its zero.
  for (int iteration = 0; iteration < 100 && !terms.empty(); ++iteration) {
    double sum = 0;
    double slope = 0;
    for (const auto& [size, delay] : terms) {
      sum += size * std::exp(-abscissa * delay);
      slope += delay * size * std::exp(-abscissa * delay);
    }
    const double next = abscissa + std::log(sum) * sum / slope;
    if (!(next > abscissa)) break;
    abscissa = next;
  }
  return abscissa;
}

}  // namespace rightmost::detail
