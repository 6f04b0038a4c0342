#include "solvers/exact/exact_expansion.hpp"

#include <algorithm>
#include <map>

#include "solvers/exact/long_summands.hpp"

namespace rightmost::detail {
namespace {

/// The entries of T in their slots.
std::vector<ExactNumber> exact_entries(const WrittenModel& model, const DeterminantPlan& plan,
                                       std::span<const double> parameters, Reading reading) {
  std::vector<ExactNumber> shapes;
  for (const Expression& shape : model.shapes)
    shapes.push_back(ExactNumber::of(shape, parameters, reading));
  std::vector<ExactNumber> entries;
  for (std::size_t i = 0; i < model.terms.size(); ++i) {
    const WrittenModel::Term& term = model.terms[i];
    const ExactNumber factor = ExactNumber::of(term.scale, {}, reading) * shapes[term.shape];
    for (std::size_t k = 0; k < term.matrix.entries.size(); ++k) {
      const double value = term.matrix.entries[k].value;
      ExactNumber entry = ExactNumber::read(value, reading);
      entry.radius += term.matrix_error * std::abs(value);
      const auto slot = static_cast<std::size_t>(plan.entry_slots()[i][k]);
      if (slot >= entries.size()) entries.resize(slot + 1);
      entries[slot] += factor * entry;
    }
  }
  return entries;
}

/// The coefficients of the determinant, as whole numbers over one denominator.
struct WholeCoefficients {
  WholeCoefficients(const DeterminantPlan& plan, const std::vector<ExactNumber>& entries, int size)
      : slots(plan.slot_count()), bounds(plan.slot_count()) {
    Integer common = 1;
    for (const ExactNumber& entry : entries) common = lcm(common, denominator(entry.mid));
    for (std::size_t slot = 1; slot < entries.size(); ++slot)
      slots[slot] = numerator(entries[slot].mid) * (common / denominator(entries[slot].mid));
    slots[0] = 1;
    Integer product;
    plan.replay(slots, [&](Integer& sum, const Integer& minor, const Integer& entry, bool negated) {
      if (minor.is_zero() || entry.is_zero()) return;
      multiply(product, minor, entry);
      negated ? sum -= product : sum += product;
    });
    divisor = pow(LongFloat(common), size);

    const auto has_radius = [](const ExactNumber& entry) { return entry.radius != 0; };
    if (std::none_of(entries.begin(), entries.end(), has_radius)) return;
    for (std::size_t slot = 1; slot < entries.size(); ++slot)
      bounds[slot] = {size_of(entries[slot].mid), entries[slot].radius};
    bounds[0] = {1, 0};
    plan.replay(bounds, [](Ball& sum, Ball minor, Ball entry, bool /*negated*/) {
      if (minor.is_zero() || entry.is_zero()) return;
      sum.mid += minor.mid * entry.mid + kUnderflow;
      if (minor.radius != 0 || entry.radius != 0)
        sum.radius += minor.mid * entry.radius + minor.radius * entry.size() + kUnderflow;
    });
  }

  std::vector<Integer> slots;
  LongFloat divisor;
  /// The sum of the moduli of the products in each, and how far the radii of the entries move it.
  std::vector<Ball> bounds;
};

struct WholePolynomial {
  explicit WholePolynomial(std::size_t width) : mids(width), radii(width), moduli(width) {}

  /// The number of coefficients up to the last that may not be zero.
  [[nodiscard]] std::size_t length() const {
    std::size_t count = mids.size();
    while (count > 0 && mids[count - 1] == 0 && radii[count - 1] == 0) --count;
    return count;
  }

  std::vector<Integer> mids;
  std::vector<double> radii;
  /// The sum of the moduli of the parts that a small change of the delays would pull apart.
  std::vector<Integer> moduli;
  bool independent = true;
};

/// A sum of delays. Those with a radius are not known to equal any other, so they go by number.
struct Exponent {
  Rational mid;
  std::vector<int> inexact;

  bool operator<(const Exponent& other) const {
    return mid != other.mid ? mid < other.mid : inexact < other.inexact;
  }
};

/// Terms with equal delays are one term: each delay goes by the number of the first that equals it.
std::vector<int> first_equal_delays(const std::vector<ExactNumber>& delays) {
  std::vector<int> first;
  for (const ExactNumber& delay : delays) {
    const auto equal = [&](const ExactNumber& other) {
      return &other == &delay || (other.mid == delay.mid && other.radius + delay.radius == 0);
    };
    first.push_back(static_cast<int>(std::ranges::find_if(delays, equal) - delays.begin()));
  }
  return first;
}

std::map<Exponent, WholePolynomial> merge_equal_delays(const DeterminantPlan& plan,
                                                       const WholeCoefficients& whole,
                                                       const std::vector<ExactNumber>& delays) {
  const std::size_t width = plan.max_power() + 1;
  const std::vector<int> first = first_equal_delays(delays);
  std::map<std::vector<int>, WholePolynomial> by_delays;
  for (const auto& [monomial, power, slot] : plan.outputs()) {
    std::vector<int> key;
    for (const int delay : plan.monomials()[monomial].delays) {
      if (first[delay] != 0) key.push_back(first[delay]);
    }
    std::sort(key.begin(), key.end());
    WholePolynomial& polynomial = by_delays.try_emplace(key, width).first->second;
    polynomial.mids[power] += whole.slots[slot];
    polynomial.radii[power] += whole.bounds[slot].radius * kRoundUp;
  }

  std::map<Exponent, WholePolynomial> by_exponent;
  for (const auto& [key, part] : by_delays) {
    if (part.length() == 0) continue;
    Exponent exponent;
    for (const int delay : key) {
      exponent.mid += delays[delay].mid;
      if (delays[delay].radius != 0) exponent.inexact.push_back(delay);
    }
    WholePolynomial& sum = by_exponent.try_emplace(exponent, width).first->second;
    sum.independent = sum.independent && key.size() <= 1;
    for (std::size_t power = 0; power < width; ++power) {
      sum.mids[power] += part.mids[power];
      sum.radii[power] += part.radii[power];
      sum.moduli[power] += abs(part.mids[power]);
    }
  }
  return by_exponent;
}

/// The expansion in one reading of the numbers, divided by its leading coefficient.
class ReadExpansion {
 public:
  ReadExpansion(const WrittenModel& model, const DeterminantPlan& plan,
                std::span<const double> parameters, Reading reading) {
    for (const Expression& delay : model.delays)
      delays_.push_back(ExactNumber::of(delay, parameters, reading));
    const WholeCoefficients whole(plan, exact_entries(model, plan, parameters, reading),
                                  model.size);
    const auto merged = merge_equal_delays(plan, whole, delays_);
    const auto first =
        std::ranges::find_if(merged, [](const auto& item) { return item.second.length() > 0; });
    expansion.type = Expansion::Type::singular;
    if (first == merged.end()) return;

    expansion.type = Expansion::Type::retarded;
    expansion.width = first->second.length();
    expansion.degree = static_cast<int>(expansion.width) - 1;
    leading_ = LongFloat(first->second.mids[expansion.degree]);
    radius_factor_ = static_cast<double>(whole.divisor / abs(leading_)) * kRoundUp + kUnderflow;
    if (!(first->second.radii[expansion.degree] * radius_factor_ < 0.5) &&
        first->second.radii[expansion.degree] != 0) {
      expansion.type = Expansion::Type::unknown;
      return;
    }
    for (auto item = first; item != merged.end() && expansion.is_usable(); ++item)
      add(item->second, item->first, first->first);
  }

  /// How many coefficients are not exactly zero.
  [[nodiscard]] Index count_nonzero() const {
    return std::ranges::count_if(expansion.coefficients,
                                 [](const auto& coefficient) { return coefficient.bound() > 0; });
  }

  Expansion expansion;
  std::vector<SummandIn<LongFloat>> precise;

 private:
  [[nodiscard]] double radius_of(const Exponent& exponent) const {
    double radius = 0;
    for (const int delay : exponent.inexact) radius += delays_[delay].radius * kRoundUp;
    return radius;
  }

  void add(const WholePolynomial& polynomial, const Exponent& exponent, const Exponent& common) {
    const std::size_t width = expansion.width;
    const bool is_first = precise.empty();
    if (polynomial.length() > width) {
      const bool sure = polynomial.radii[polynomial.length() - 1] == 0;
      expansion.type = sure ? Expansion::Type::advanced : Expansion::Type::unknown;
      return;
    }
    if (polynomial.length() == 0 && polynomial.moduli[width - 1] == 0) return;
    SummandIn<LongFloat>& summand = precise.emplace_back();
    summand.delay = to_long_float(exponent.mid - common.mid);
    const Ball delay{static_cast<double>(summand.delay),
                     is_first ? 0 : radius_of(exponent) + radius_of(common)};
    expansion.summands.push_back({0, delay, polynomial.independent});
    for (std::size_t power = 0; power < width; ++power) {
      summand.coefficients.push_back(LongFloat(polynomial.mids[power]) / leading_);
      Expansion::Coefficient& coefficient = expansion.coefficients.emplace_back();
      coefficient.mid = static_cast<double>(summand.coefficients.back());
      if (polynomial.radii[power] != 0)
        coefficient.radius = polynomial.radii[power] * radius_factor_ + kUnderflow;
      if (polynomial.mids[power] != 0 && std::abs(coefficient.mid) < kUnderflow)
        coefficient.radius += kUnderflow;
      if (!std::isfinite(coefficient.size())) expansion.type = Expansion::Type::unknown;
    }
    if (is_first || !expansion.is_usable()) return;
    Expansion::Coefficient& highest = expansion.coefficients.back();
    const Integer excess = polynomial.moduli[width - 1] - abs(polynomial.mids[width - 1]);
    highest.excess = static_cast<double>(LongFloat(excess) / abs(leading_)) * kRoundUp;
    if (highest.bound() > 0) expansion.type = Expansion::Type::neutral;
    if (delay.may_be_zero()) expansion.type = Expansion::Type::unknown;
  }

  std::vector<ExactNumber> delays_;
  LongFloat leading_;
  double radius_factor_ = 0;
};

/// Widens the radii of `kept` until it holds `other` too, which has the same shape.
void widen_to_hold(ReadExpansion& kept, const ReadExpansion& other) {
  const auto cover = [](Ball& ball, const LongFloat& mid, Ball second,
                        const LongFloat& second_mid) {
    const double distance = static_cast<double>(abs(mid - second_mid)) * kRoundUp;
    ball.radius = std::max(ball.radius, distance + second.radius * kRoundUp);
  };
  const std::size_t width = kept.expansion.width;
  for (std::size_t j = 0; j < kept.precise.size(); ++j) {
    cover(kept.expansion.summands[j].delay, kept.precise[j].delay,
          other.expansion.summands[j].delay, other.precise[j].delay);
    for (std::size_t power = 0; power < width; ++power) {
      cover(kept.expansion.coefficients[j * width + power], kept.precise[j].coefficients[power],
            other.expansion.polynomial(j)[power], other.precise[j].coefficients[power]);
    }
  }
}

}  // namespace

Expansion exact_expansion(const WrittenModel& model, const DeterminantPlan& plan,
                          std::span<const double> parameters) {
  ReadExpansion kept(model, plan, parameters, Reading::decimal);
  ReadExpansion binary(model, plan, parameters, Reading::binary);
  // A reading in which more cancels exactly is the one that was meant.
  const auto structure = [](const ReadExpansion& read) {
    return std::tuple(
        !read.expansion.is_usable() && read.expansion.type != Expansion::Type::singular,
        read.expansion.width, read.precise.size(), read.count_nonzero());
  };
  if (structure(binary) < structure(kept)) {
    kept = std::move(binary);
  } else if (structure(binary) == structure(kept) && kept.expansion.is_usable()) {
    widen_to_hold(kept, binary);
  }
  kept.expansion.precise = std::make_shared<LongSummands>(std::move(kept.precise));
  return std::move(kept.expansion);
}

}  // namespace rightmost::detail
