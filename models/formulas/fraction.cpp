#include "models/formulas/fraction.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <stdexcept>
#include <utility>

#include "models/interval.hpp"
#include "models/quasipolynomial.hpp"

namespace rightmost::detail {
namespace {

using Summand = Factor::Summand;

bool has_delay(const Summand& summand) { return !is_exactly(summand.delay, 0); }

std::shared_ptr<const Factor> shared(Factor factor) {
  return std::make_shared<const Factor>(std::move(factor));
}

int weight_of(const Factors& product) {
  int weight = 0;
  for (const auto& factor : product) weight += factor->weight();
  return weight;
}

void require_within_limits(int degree, int weight) {
  constexpr int kMostSummands = 10'000;
  if (degree > kMaxQuasipolynomialDegree)
    throw std::length_error(fmt::format("the degree can be at most {}", kMaxQuasipolynomialDegree));
  if (weight > kMostSummands) {
    throw std::length_error(fmt::format(
        "over one denominator the function has too many terms; the limit is {}", kMostSummands));
  }
}

void add_summand(std::vector<Summand>& sum, Summand summand) {
  const auto key = [](const Summand& item) { return std::pair(item.power, item.delay.written()); };
  const auto place = std::ranges::lower_bound(sum, key(summand), std::less<>(), key);
  if (place == sum.end() || key(*place) != key(summand)) {
    if (!summand.coefficient.is_zero()) sum.insert(place, std::move(summand));
    return;
  }
  place->coefficient = place->coefficient + summand.coefficient;
  if (place->coefficient.is_zero()) sum.erase(place);
}

Factor multiplied_out(const Factor& a, const Factor& b) {
  Factor product;
  for (const Summand& x : a.summands) {
    for (const Summand& y : b.summands) {
      add_summand(product.summands, {x.coefficient * y.coefficient, x.power + y.power,
                                     plus(std::min(x.delay, y.delay), std::max(x.delay, y.delay)),
                                     has_delay(x) ? x.place : y.place});
    }
  }
  return product;
}

bool may_multiply_out(const Factor& a, const Factor& b) {
  // The coefficients of a higher degree cancel by many digits near its roots.
  constexpr int kHighestDegree = 6;
  // A constant with a longer program is no longer kept as it was written.
  constexpr std::size_t kLongestCoefficient = 64;
  if (!a.products.empty() || !b.products.empty()) return false;
  if (a.is_monomial() || b.is_monomial()) return true;
  // A sum of two delays would pass for a third, with a phase of its own in a neutral system.
  if (std::ranges::any_of(a.summands, has_delay) && std::ranges::any_of(b.summands, has_delay))
    return false;
  const auto longest = [](const Factor& factor) {
    std::size_t length = 0;
    for (const auto& [coefficient, power, delay, place] : factor.summands) {
      const std::size_t imag = coefficient.is_real() ? 0 : coefficient.imag.written().length();
      length = std::max(length, coefficient.real.written().length() + imag);
    }
    return length + 1;
  };
  const std::size_t parts = std::min(a.summands.size(), b.summands.size());
  return a.degree() + b.degree() <= kHighestDegree &&
         parts * (longest(a) + longest(b)) <= kLongestCoefficient;
}

Factor sum_of(const Factors& a, const Factors& b, bool keep_addends) {
  Factor sum;
  for (const Factors& product : {merged(a), merged(b)}) {
    if (product.size() > 1) {
      sum.products.push_back(product);
      continue;
    }
    for (const Summand& summand : product[0]->summands) add_summand(sum.summands, summand);
    sum.products.insert(sum.products.end(), product[0]->products.begin(),
                        product[0]->products.end());
  }
  const auto is_plain = [](const Factors& product) {
    const auto is_compound = [](const auto& factor) { return !factor->is_monomial(); };
    return std::ranges::count_if(product, is_compound) <= 1 &&
           std::ranges::all_of(product, [](const auto& factor) { return factor->addends.empty(); });
  };
  if (keep_addends || !is_plain(a) || !is_plain(b)) sum.addends = {a, b};
  require_within_limits(sum.degree(), sum.weight());
  return sum;
}

std::vector<Tally> series_of(const Summand& summand, std::span<const double> parameters, Complex s,
                             int count) {
  const double delay = summand.delay(parameters);
  const Complex lag = std::exp(-s * delay);
  Tally first = Tally::of(summand.coefficient(parameters) * lag);
  // The rounding of the exponent enters as that of a part would. An underflow is no zero.
  first.size *= modulus(lag) < kUnderflow ? kNaN : 1 + modulus(s * delay);
  std::vector<Tally> series(count);
  series[0] = first;
  for (int k = 1; k < count; ++k) series[k].add_product(series[k - 1], Tally::of(-delay / k));
  for (int done = 0; done < summand.power; ++done) {
    for (int k = count - 1; k >= 0; --k) {
      Tally next = k > 0 ? series[k - 1] : Tally();
      next.add_product(series[k], Tally::of(s));
      series[k] = next;
    }
  }
  for (int done = 0; done > summand.power; --done) {
    for (int k = 0; k < count; ++k) {
      if (k > 0) series[k].add_product(series[k - 1], Tally::of(-1));
      series[k] = {series[k].value / s, series[k].size / modulus(s)};
    }
  }
  return series;
}

std::vector<Tally> series_of(const Factor& factor, std::span<const double> parameters, Complex s,
                             int count) {
  // The addends may have been divided by a power of s, and at 0 the summands lose nothing.
  const bool by_addends = !factor.addends.empty() && s != 0.0;
  std::vector<std::vector<Tally>> parts;
  if (!by_addends) {
    std::map<Expression, std::vector<Tally>> by_delay;
    for (const Summand& summand : factor.summands) {
      std::vector<Tally>& sum = by_delay.try_emplace(summand.delay, count).first->second;
      const std::vector<Tally> series = series_of(summand, parameters, s, count);
      for (int k = 0; k < count; ++k) sum[k].add_product(series[k], Tally::of(1));
    }
    for (auto& [delay, sum] : by_delay) parts.push_back(std::move(sum));
  }
  for (const Factors& product : by_addends ? factor.addends : factor.products)
    parts.push_back(taylor_series(product, parameters, s, count));
  if (parts.size() == 1) return parts[0];
  std::vector<Tally> sum(count);
  for (const std::vector<Tally>& part : parts) {
    for (int k = 0; k < count; ++k) {
      if (!part[k].has_cancelled()) sum[k].add_product(part[k], Tally::of(1));
    }
  }
  return sum;
}

}  // namespace

bool Factor::is_polynomial() const {
  return products.empty() && std::ranges::none_of(summands, has_delay);
}

int Factor::degree() const {
  int highest = summands.empty() ? 0 : summands.back().power;
  for (const Factors& product : products) highest = std::max(highest, degree_of(product));
  return highest;
}

int Factor::weight() const {
  int count = static_cast<int>(summands.size());
  for (const Factors& product : addends.empty() ? products : addends) count += weight_of(product);
  return count;
}

int degree_of(const Factors& product) {
  int degree = 0;
  for (const auto& factor : product) degree += factor->degree();
  return degree;
}

bool are_written_alike(const Factor& a, const Factor& b) {
  const auto same_summand = [](const Summand& x, const Summand& y) {
    return x.power == y.power && are_written_alike(x.delay, y.delay) &&
           are_written_alike(x.coefficient, y.coefficient);
  };
  const auto same_product = [](const Factors& x, const Factors& y) {
    return std::ranges::equal(
        x, y, [](const auto& p, const auto& q) { return are_written_alike(*p, *q); });
  };
  return &a == &b || (std::ranges::equal(a.summands, b.summands, same_summand) &&
                      std::ranges::equal(a.products, b.products, same_product));
}

std::vector<Tally> taylor_series(const Factors& product, std::span<const double> parameters,
                                 Complex s, int count) {
  if (product.size() == 1) return series_of(*product[0], parameters, s, count);
  std::vector<Tally> series(count);
  series[0] = Tally::of(1);
  for (const auto& factor : product) {
    const std::vector<Tally> next = series_of(*factor, parameters, s, count);
    for (int k = count - 1; k >= 0; --k) {
      Tally sum;
      for (int j = 0; j <= k; ++j) {
        const Tally& a = series[j];
        const Tally& b = next[k - j];
        if (a.has_cancelled() || b.has_cancelled()) continue;
        // A product is uncertain by the size of each factor times the value of the other.
        sum.value += a.value * b.value;
        sum.size += a.size * modulus(b.value) + modulus(a.value) * (b.size - modulus(b.value));
      }
      series[k] = sum;
    }
  }
  return series;
}

Factors without(Factors whole, const Factors& part) {
  for (const auto& factor : part) {
    const auto found = std::ranges::find_if(
        whole, [&](const auto& other) { return are_written_alike(*other, *factor); });
    if (found != whole.end()) whole.erase(found);
  }
  return whole;
}

Factors common_multiple(Factors a, const Factors& b) {
  const Factors missing = without(b, a);
  a.insert(a.end(), missing.begin(), missing.end());
  return a;
}

Factors merged(const Factors& product) {
  Factors ordered = product;
  std::stable_partition(ordered.begin(), ordered.end(),
                        [](const auto& factor) { return !factor->is_monomial(); });
  Factors result;
  for (const auto& factor : ordered) {
    if (!result.empty() && may_multiply_out(*result.back(), *factor)) {
      result.back() = shared(multiplied_out(*result.back(), *factor));
    } else {
      result.push_back(factor);
    }
  }
  if (result.empty()) result.push_back(shared({{{{Expression(1)}}}}));
  return result;
}

Fraction Fraction::of(Factor factor) {
  Fraction result{{Expression(1)}};
  if (!factor.products.empty()) return {result.gain, {shared(std::move(factor))}};
  if (factor.summands.empty()) return {};
  // Each power of s is a factor of its own, so that it can cancel.
  const int lowest = factor.summands[0].power;
  result.numerator.assign(lowest, shared({{{result.gain, 1}}}));
  for (Summand& summand : factor.summands) summand.power -= lowest;
  for (Factors& addend : factor.addends) {
    if (lowest > 0) addend.push_back(shared({{{result.gain, -lowest}}}));
  }
  if (factor.is_monomial()) {
    std::swap(result.gain, factor.summands[0].coefficient);
    factor.addends.clear();
  }
  if (!factor.is_monomial() || has_delay(factor.summands[0]))
    result.numerator.push_back(shared(std::move(factor)));
  return result;
}

Factors Fraction::scaled_numerator() const {
  Factors product = numerator;
  if (!gain.is_real() || !is_exactly(gain.real, 1)) product.push_back(shared({{{gain}}}));
  return product;
}

Fraction Fraction::inverse() const {
  return {ComplexExpression{Expression(1)} / gain, denominator, numerator};
}

Fraction operator*(const Fraction& a, const Fraction& b) {
  Fraction product{a.gain * b.gain};
  if (product.gain.is_zero()) return product;
  const auto joined = [](Factors first, const Factors& second) {
    first.insert(first.end(), second.begin(), second.end());
    require_within_limits(degree_of(first), weight_of(first));
    return first;
  };
  product.numerator =
      joined(without(a.numerator, b.denominator), without(b.numerator, a.denominator));
  product.denominator =
      joined(without(a.denominator, b.numerator), without(b.denominator, a.numerator));
  return product;
}

Fraction operator+(const Fraction& a, const Fraction& b) {
  if (a.is_number() && b.is_number()) return {a.gain + b.gain};
  if (a.gain.is_zero() || b.gain.is_zero()) return a.gain.is_zero() ? b : a;
  const Factors below = common_multiple(a.denominator, b.denominator);
  // What both have above stays a factor, where it can cancel later.
  const Factors above = without(a.numerator, without(a.numerator, b.numerator));
  const auto expanded = [&](const Fraction& part) {
    Factors product = without(below, part.denominator);
    const Factors own = without(part.scaled_numerator(), above);
    product.insert(&part == &a ? product.begin() : product.end(), own.begin(), own.end());
    return product;
  };
  return Fraction::of(sum_of(expanded(a), expanded(b), !below.empty())) *
         Fraction{{Expression(1)}, above, below};
}

Fraction operator-(Fraction a) {
  a.gain = -a.gain;
  return a;
}

}  // namespace rightmost::detail
