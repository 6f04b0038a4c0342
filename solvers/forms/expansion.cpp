#include "solvers/forms/expansion.hpp"

#include <algorithm>
#include <numeric>

namespace rightmost::detail {
namespace {

/// Coefficients within these sizes leave room for the powers and exponentials that multiply them.
constexpr double kLargestCoefficient = 1e250;
/// Sums of delays this close, relatively, are one exponential, with a radius that covers both.
constexpr double kSameDelay = 16 * kEpsilon;

bool are_same_delay(Ball kept, Ball next) {
  const double room = kSameDelay * next.mid;
  return next.mid - kept.mid <= room && kept.radius <= 4 * room && next.radius <= room;
}

}  // namespace

bool Expansion::has_cancellation() const {
  return std::any_of(coefficients.begin() + static_cast<Index>(width), coefficients.end(),
                     [](const Coefficient& c) { return c.may_be_zero() && c.bound() > 0; });
}

void BallExpander::lay_out_summands(const DeterminantPlan& plan, const Coefficients& coefficients) {
  const auto same = [](Ball a, Ball b) { return a.mid == b.mid && a.radius == b.radius; };
  if (plan_ == &plan && std::ranges::equal(delays_, coefficients.delays, same)) return;
  plan_ = &plan;
  delays_ = coefficients.delays;
  const auto& monomials = plan.monomials();
  exponents_.assign(monomials.size(), Ball());
  for (std::size_t i = 0; i < monomials.size(); ++i) {
    for (const int delay : monomials[i].delays) exponents_[i].add_product({1, 0}, delays_[delay]);
  }
  order_.assign(1, 0);
  for (const auto& output : plan.outputs()) order_.push_back(output.monomial);
  const auto key = [&](int i) { return std::tuple(monomials[i].group, exponents_[i].mid, i); };
  std::sort(order_.begin(), order_.end(), [&](int a, int b) { return key(a) < key(b); });
  order_.erase(std::unique(order_.begin(), order_.end()), order_.end());

  auto& summands = expansion_.summands;
  summands.clear();
  summand_of_monomial_.resize(monomials.size());
  for (const int i : order_) {
    const Ball delay{exponents_[i].mid, exponents_[i].radius * kRoundUp};
    if (summands.empty() || summands.back().group != monomials[i].group ||
        !are_same_delay(summands.back().delay, delay)) {
      summands.push_back({monomials[i].group, delay});
    }
    Expansion::Summand& summand = summands.back();
    summand.delay.radius =
        std::max(summand.delay.radius, (delay.mid - summand.delay.mid + delay.radius) * kRoundUp);
    summand.independent = summand.independent && monomials[i].delays.size() <= 1;
    summand_of_monomial_[i] = summands.size() - 1;
  }
}

const Expansion& BallExpander::expand(const DeterminantPlan& plan,
                                      const Coefficients& coefficients) {
  plan.evaluate(coefficients, slots_);
  lay_out_summands(plan, coefficients);
  const std::size_t width = expansion_.width = plan.max_power() + 1;
  expansion_.coefficients.assign(expansion_.summands.size() * width, {});
  for (const auto& [monomial, power, slot] : plan.outputs()) {
    const std::size_t summand = summand_of_monomial_[monomial];
    Expansion::Coefficient& sum = expansion_.coefficients[summand * width + power];
    const Ball part = slots_[slot];
    if (summand > 0 && (sum.mid < 0) != (part.mid < 0))
      sum.excess += 2 * std::min(std::abs(sum.mid), std::abs(part.mid));
    const double rounding = sum.mid == 0 ? 0 : kEpsilon * (std::abs(sum.mid) + std::abs(part.mid));
    sum.mid += part.mid;
    sum.radius += (part.radius + rounding) * kRoundUp;
  }
  expansion_.spreads.assign(plan.groups().size(), 1);
  for (std::size_t group = 1; group < plan.groups().size(); ++group) {
    for (const int shape : plan.groups()[group])
      expansion_.spreads[group] *= coefficients.shapes[shape].radius * kRoundUp;
    expansion_.spreads[group] += kUnderflow;
  }
  normalize();
  return expansion_;
}

void BallExpander::normalize() {
  auto& coefficients = expansion_.coefficients;
  const std::size_t width = expansion_.width;
  std::size_t degree = 0;
  std::size_t delayed_powers = 0;
  double total = 0;
  for (std::size_t summand = 0; summand < expansion_.summands.size(); ++summand) {
    const bool delayed = !expansion_.summands[summand].delay.is_zero();
    for (std::size_t power = 0; power < width; ++power) {
      const double bound = coefficients[summand * width + power].bound();
      total += bound;
      if (bound == 0) continue;
      degree = std::max(degree, power);
      if (delayed) delayed_powers = std::max(delayed_powers, power + 1);
    }
  }
  const Ball leading = coefficients[degree];
  expansion_.degree = static_cast<int>(degree);
  expansion_.type = delayed_powers > degree ? Expansion::Type::neutral : Expansion::Type::retarded;
  if (leading.may_be_zero() || !(total < kLargestCoefficient) ||
      std::abs(leading.mid) * kLargestCoefficient < 1) {
    expansion_.type = Expansion::Type::unknown;
  }
  if (leading.mid > 0) return;
  for (Ball& coefficient : coefficients) coefficient.mid = -coefficient.mid;
}

}  // namespace rightmost::detail
