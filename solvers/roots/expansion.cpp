#include "solvers/roots/expansion.hpp"

#include <algorithm>
#include <numeric>

namespace rightmost::detail {
namespace {

constexpr double kCancelled = 8 * kEpsilon;
/// Cancellation counts as exact only if every other coefficient keeps this much of its size. A
/// gradual loss of digits means ill-conditioning, and the lost part must stay in the error bound.
constexpr double kClearOfRounding = 1e-4;

}  // namespace

Expansion::Type Expansion::evaluate(const DeterminantPlan& plan, const TermValues& values) {
  plan.evaluate(values, slots_, exponents_);
  if (exponents_ != merged_exponents_) merge_delays();
  width_ = plan.max_power() + 1;
  coefficients_.assign(delays_.size() * width_, 0.0);
  sizes_.assign(coefficients_.size(), 0.0);
  int highest_delayed_power = -1;
  for (const auto& [exponent, power, slot] : plan.outputs()) {
    const auto [value, size] = slots_[slot];
    if (size > 1e250 || (size > 0 && size < 1e-250) || std::isnan(size)) {
      return Type::unrepresentable;
    }
    const Index row = row_of_exponent_[exponent];
    coefficients_[row * width_ + power] += value;
    sizes_[row * width_ + power] += size;
    if (row > 0 && std::abs(value) > kCancelled * size) {
      highest_delayed_power = std::max(highest_delayed_power, power);
    }
  }
  const Type type = collect(remove_cancelled());
  neutral_under_perturbation_ = highest_delayed_power >= degree_;
  return type;
}

void Expansion::merge_delays() {
  merged_exponents_ = exponents_;
  delays_ = exponents_;
  std::sort(delays_.begin(), delays_.end());
  const auto equal = [](double kept, double next) { return next - kept <= 4 * kEpsilon * next; };
  delays_.erase(std::unique(delays_.begin(), delays_.end(), equal), delays_.end());
  row_of_exponent_.resize(exponents_.size());
  for (std::size_t i = 0; i < exponents_.size(); ++i) {
    row_of_exponent_[i] =
        std::upper_bound(delays_.begin(), delays_.end(), exponents_[i]) - delays_.begin() - 1;
  }
}

bool Expansion::remove_cancelled() {
  bool clear = true;
  for (std::size_t i = 0; i < coefficients_.size(); ++i) {
    const double kept = std::abs(coefficients_[i]);
    if (kept <= kCancelled * sizes_[i]) {
      sizes_[i] += kept / kEpsilon;
      coefficients_[i] = 0;
    } else if (kept < kClearOfRounding * sizes_[i]) {
      clear = false;
    }
  }
  return clear;
}

Expansion::Type Expansion::collect(bool exact_cancellation) {
  summands_.clear();
  Type type = Type::singular;
  double first_delay = 0;
  double normalizer = 1;
  for (std::size_t row = 0; row < delays_.size(); ++row) {
    const std::span coefficients(coefficients_.data() + row * width_, width_);
    const std::span sizes(sizes_.data() + row * width_, width_);
    int length = static_cast<int>(width_);
    while (length > 0 && coefficients[length - 1] == 0) --length;

    if (summands_.empty()) {
      if (length == 0) continue;
      // A common factor exp(-s delay) has no roots.
      first_delay = delays_[row];
      degree_ = length - 1;
      normalizer = 1 / coefficients[degree_];
      type = Type::retarded;
    } else {
      if (length > degree_ + 1) return Type::advanced;
      if (length == degree_ + 1) type = Type::neutral;
      for (int power = 0; power <= degree_; ++power) {
        if (coefficients[power] == 0 && (exact_cancellation || power == degree_)) sizes[power] = 0;
      }
    }

    double total = 0;
    for (int power = 0; power <= degree_; ++power) {
      coefficients[power] *= normalizer;
      sizes[power] *= std::abs(normalizer);
      total += sizes[power];
    }
    if (total == 0) continue;
    summands_.push_back(
        {delays_[row] - first_delay, coefficients.first(length), sizes.first(degree_ + 1)});
  }
  return type;
}

}  // namespace rightmost::detail
