#include "solvers/forms/scalar_form.hpp"

#include <algorithm>
#include <utility>

#include "solvers/forms/scalar_enclosure.hpp"

namespace rightmost::detail {
namespace {

/// The bounds below keep f this far inside the half plane, which covers their own rounding.
constexpr double kMargin = 0.95;

/// The value of a polynomial and of its derivative.
std::pair<Complex, Complex> horner(std::span<const Expansion::Coefficient> polynomial, Complex s) {
  Complex value;
  Complex slope;
  for (auto c = polynomial.rbegin(); c != polynomial.rend(); ++c) {
    slope = times(slope, s) + value;
    value = times(value, s) + c->mid;
  }
  return {value, slope};
}

/// In the disc of some radius: bounds on a polynomial of midpoints and on two derivatives, and on
/// what its members add to it.
struct PolynomialBounds {
  PolynomialBounds(std::span<const Expansion::Coefficient> polynomial, double radius) {
    for (auto c = polynomial.rbegin(); c != polynomial.rend(); ++c) {
      second = second * radius + 2 * first;
      first = first * radius + value;
      value = value * radius + std::abs(c->mid);
      members = members * radius + c->radius + c->excess;
    }
  }
  double value = 0;
  double first = 0;
  double second = 0;
  double members = 0;
};

/// A radius beyond which `leading` x^d outweighs the sum of lower[i] x^i; 0 if that sum is empty.
double cauchy_radius(std::span<const double> lower, double leading) {
  const int degree = static_cast<int>(lower.size());
  int exponent = std::numeric_limits<int>::min();
  for (int i = 0; i < degree; ++i) {
    if (!std::isfinite(lower[i] / leading)) return kInfinity;
    if (lower[i] > 0) {
      const int power = std::ilogb(lower[i]) - std::ilogb(leading);
      exponent = std::max(exponent, power / (degree - i) - 1);
    }
  }
  if (exponent == std::numeric_limits<int>::min()) return 0;
  double radius = std::max(std::ldexp(1.0, exponent), kUnderflow);
  while (true) {
    double sum = 0;
    for (const double coefficient : lower) sum = (sum + coefficient) / radius;
    if (!(sum > leading)) return radius;
    radius *= 1.25;
  }
}

/// How far t may grow from 0 while room + slope t - curvature t^2 / 2 stays positive.
double reach(double room, double slope, double curvature, double limit) {
  if (!(room > 0)) return 0;
  const double root = std::sqrt(slope * slope + 2 * curvature * room);
  // Each branch adds numbers of one sign.
  const double zero = slope > 0 ? (slope + root) / curvature : 2 * room / (root - slope);
  return std::isnan(zero) || std::isinf(root) ? 0 : std::min(kMargin * zero, limit);
}

}  // namespace

void ScalarForm::reset(const Expansion& expansion) {
  expansion_ = &expansion;
  model_.reset(expansion);
  longest_delay_ = 0;
  value_bound_.assign(expansion.degree + 1, 0.0);
  for (std::size_t j = 0; j < expansion.summands.size(); ++j) {
    const auto polynomial = model_.polynomial(j);
    if (expansion.summands[j].group > 0) break;
    for (std::size_t i = 0; i < polynomial.size(); ++i) {
      if (polynomial[i].may_be_zero()) continue;
      value_bound_[i] += std::abs(polynomial[i].mid);
      longest_delay_ = std::max(longest_delay_, expansion.summands[j].delay.mid);
    }
  }
  // The slowest of the time scales that the coefficients show. In a stiff system the fastest would
  // make everything else look small.
  const auto sizes = std::span(value_bound_);
  const auto lowest = std::find_if(sizes.begin(), sizes.end(), [](double c) { return c > 0; });
  scale_ = 1 / longest_delay_;
  const double radius = cauchy_radius(sizes.first(expansion.degree), sizes.back());
  if (radius > 0) scale_ = std::min(scale_, radius);
  if (longest_delay_ == 0) {
    for (auto c = lowest + 1; c < sizes.end(); ++c)
      scale_ = std::min(scale_, 4 * std::pow(*lowest / *c, 1.0 / static_cast<double>(c - lowest)));
  }
  if (!std::isfinite(scale_)) scale_ = 1;
}

double ScalarForm::samples_per_millisecond() const {
  constexpr double kSummandsPerMillisecond = 30'000;
  const double work =
      static_cast<double>(expansion_->summands.size()) * (1 + expansion_->degree / 4.0);
  return kSummandsPerMillisecond / (work + 2);
}

Probe ScalarForm::probe(Complex s) {
  // The offset gives a root at exactly 0 something to be measured against.
  const double radius = modulus(s) + 1e-10 * scale_;
  model_.move_to_line(s.real());
  model_.expand(s.imag(), 2);
  TaylorModel::Error error = model_.error_of_centre(radius);
  // More digits are for a point that may be a root, of which double would leave a blur.
  while (expansion_->precise && modulus(model_[0]) < 1e3 * error.noise() &&
         error.noise() > kSharpRoot * (radius + scale_) * modulus(model_[1]) / 100 &&
         model_.raise_precision(error)) {
    error = model_.error_of_centre(radius);
  }
  const double uncertainty = error.noise() / modulus(model_[1]);
  if (model_[0] == 0.0) return {0, 0, uncertainty};
  return {divide(model_[0], model_[1]), kRoundingLevel * modulus(model_[0]) / error.noise(),
          uncertainty};
}

double ScalarForm::movement(Complex root) {
  model_.move_to_line(root.real());
  model_.expand(root.imag(), 2);
  model_.expand_groups();
  return (model_.spread(0) + model_.error(0, TaylorModel::Region::line).noise()) /
         modulus(model_[1]);
}

// docs/verification.md, (S2).
std::optional<LineTop> ScalarForm::open_line(double real) {
  const int degree = expansion_->degree;
  line_ = real;
  model_.move_to_line(real);
  value_bound_.assign(degree + 1, 0.0);
  const Ball leading = expansion_->polynomial(0).back();
  for (std::size_t j = 0; j < expansion_->summands.size(); ++j) {
    const auto polynomial = model_.polynomial(j);
    for (std::size_t i = 0; i < polynomial.size(); ++i)
      value_bound_[i] += model_.weight_bound(j) * polynomial[i].bound();
  }

  // Beyond the radius, f / s^degree lies in a disc around the leading coefficient that leaves out
  // 0.
  const double room = 2 * leading.mid - value_bound_[degree] * (1 + model_.rounding_level(0));
  if (!(room > 0)) return std::nullopt;
  const double radius = cauchy_radius(std::span(value_bound_).first(degree), kMargin * room);
  const double outside = std::abs(real) / radius;
  const double height =
      outside < 1.01 ? 1.01 * radius * std::sqrt(1 - 0.98 * outside * outside) : 0;
  if (!std::isfinite(height) || (degree > 0 && real == 0 && height == 0)) return std::nullopt;
  return LineTop{height, degree * std::arg(Complex(real, height))};
}

LineSample ScalarForm::sample(double height, double limit) {
  // A limit far beyond the reach loosens the bounds, so a poor reach is tried again with a nearer
  // one.
  constexpr int kMostTries = 8;
  constexpr double kPoorShare = 1.0 / 8;
  // Each digit that the terms of f cancel costs a term of the series, or the steps would shrink.
  constexpr double kHarmlessCancellation = 100;
  model_.move_to_line(line_);
  model_.expand(height, 2);
  TaylorModel::Error error = model_.error(limit, TaylorModel::Region::line);
  if (const double lost = error.size / modulus(model_[0]); lost > kHarmlessCancellation) {
    error = model_.error(0, TaylorModel::Region::line);
    while (error.noise() > 0.05 * modulus(model_[0]) && model_.raise_precision(error))
      error = model_.error(0, TaylorModel::Region::line);
    const double digits = std::log10(error.size / modulus(model_[0]));
    if (digits > 1) {
      model_.expand(height, static_cast<int>(std::min<double>(2 + digits, kLongestSeries)),
                    model_.precision());
    }
    error = model_.error(limit, TaylorModel::Region::line);
  }
  model_.expand_groups();

  LineSample result{.angle = std::arg(model_[0]), .step = divide(model_[0], model_[1])};
  double nearer = limit;
  for (int tries = 1;; ++tries) {
    LineSample tried = result;
    tried.angle = std::arg(model_[0]);
    reach_by_taylor(nearer, error, tried);
    if (tried.ahead < nearer && nearer * longest_delay_ > 1) reach_by_dominance(nearer, tried);
    if (tried.ahead > result.ahead) result = tried;
    if (result.ahead >= kPoorShare * nearer || tries == kMostTries) return result;
    nearer = std::max(std::sqrt(result.ahead * nearer), kPoorShare * kPoorShare * nearer);
    error = model_.error(nearer, TaylorModel::Region::line);
  }
}

// docs/verification.md, (S3): the real part of a member over f(z) stays positive.
void ScalarForm::reach_by_taylor(double limit, const TaylorModel::Error& error,
                                 LineSample& sample) const {
  const double size = modulus(model_[0]);
  double bend = error.remainder;
  for (int k = model_.terms() - 1; k >= 2; --k)
    bend = bend * limit + modulus(model_[k]) + model_.spread(k);
  const double room = kMargin - (error.noise() + model_.spread(0)) / size;
  const Complex ratio = divide(model_[1], model_[0]);
  const double growth = -ratio.imag();
  const double doubt = model_.spread(1) / size + 8 * kEpsilon * modulus(ratio);
  const bool finite = std::isfinite(size);
  sample.ahead = finite ? reach(room, growth - doubt, 2 * bend / size, limit) : 0;
  sample.behind = finite ? reach(room, -growth - doubt, 2 * bend / size, limit) : 0;
}

// docs/verification.md, (S4).
void ScalarForm::reach_by_dominance(double limit, LineSample& sample) const {
  const Complex s = model_.point();
  const double radius = (modulus(s) + limit) * kRoundUp;
  const double level = model_.rounding_level(2);
  const auto [value, slope] = horner(model_.polynomial(0), s);
  const double size = modulus(value);
  const PolynomialBounds leading(model_.polynomial(0), radius);
  double others = leading.members + level * leading.value + kUnderflow;
  double others_slope = 0;
  for (std::size_t j = 1; j < expansion_->summands.size() && others < size; ++j) {
    const PolynomialBounds other(model_.polynomial(j), radius);
    const double here = modulus(horner(model_.polynomial(j), s).first);
    others += model_.weight_bound(j) * (here + other.members + level * other.value);
    others_slope += model_.weight_bound(j) * other.first;
  }
  if (!std::isfinite(size)) return;

  const double room = 1 - others / size - level;
  const Complex ratio = divide(slope, value);
  const double doubt = others_slope / size * (1 + level) + 8 * kEpsilon * modulus(ratio);
  const double ahead = reach(room, -ratio.imag() - doubt, leading.second / size, limit);
  if (ahead <= sample.ahead) return;
  sample.angle = std::arg(value);
  sample.ahead = ahead;
  sample.behind = reach(room, ratio.imag() - doubt, leading.second / size, limit);
}

std::optional<Disc> ScalarForm::enclose(Complex s, int multiplicity) {
  return enclose_roots(model_, s, multiplicity, scale_, expansion_->precise != nullptr);
}

double ScalarForm::essential_abscissa() const {
  if (expansion_->type != Expansion::Type::neutral) return -kInfinity;
  std::vector<std::pair<double, double>> terms;
  double abscissa = -kInfinity;
  for (std::size_t j = 1; j < expansion_->summands.size(); ++j) {
    const auto& [group, delay, independent] = expansion_->summands[j];
    const double size = expansion_->polynomial(j).back().bound() * expansion_->spreads[group];
    if (delay.mid == 0 || size == 0) continue;
    terms.emplace_back(size / expansion_->polynomial(0).back().mid, delay.mid);
    abscissa = std::max(abscissa, std::log(terms.back().first) / delay.mid);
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

// docs/verification.md, (N1).
double ScalarForm::essential_lower_bound(double estimate) {
  for (double offset = 1e-12 * (scale_ + std::abs(estimate)); offset < scale_; offset *= 100) {
    const double real = estimate - offset;
    double sum = 0;
    for (std::size_t j = 1; j < expansion_->summands.size(); ++j) {
      const auto& [group, delay, independent] = expansion_->summands[j];
      const Expansion::Coefficient highest = expansion_->polynomial(j).back();
      if (highest.bound() == 0) continue;
      if (!independent) return -kInfinity;
      const double slack = std::abs(real) * (delay.radius + 2 * kEpsilon * delay.mid);
      sum += std::max(std::abs(highest.mid) - highest.radius, 0.0) * std::exp(-real * delay.mid) /
             exp_above(slack);
    }
    if (sum > expansion_->polynomial(0).back().size() * (1 + model_.rounding_level(0))) return real;
  }
  return -kInfinity;
}

}  // namespace rightmost::detail
