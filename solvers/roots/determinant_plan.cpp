#include "solvers/roots/determinant_plan.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <map>
#include <tuple>

namespace rightmost::detail {

class DeterminantPlan::Builder {
 public:
  explicit Builder(const Model& model) : rows_(model.size) {
    std::map<Expression, int> first_with_delay;
    for (int number = 0; number < std::ssize(model.terms); ++number) {
      const Term& term = model.terms[number];
      const int delay = term.delay.is_zero()
                            ? -1
                            : first_with_delay.try_emplace(term.delay, number).first->second;
      for (const auto& [row, column, value] : term.matrix.entries) {
        const int slot = slot_in(rows_[row], std::tuple(column, delay, term.derivative ? 1 : 0));
        plan_.loads_.push_back({slot, number, value});
      }
    }
    exponent_of({});
  }

  std::optional<DeterminantPlan> build(Index max_operations) {
    Minors minors{{{0, 0, 0}, 0}};
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      const std::uint64_t finished = columns_unused_below(row);
      Minors larger;
      for (const auto& minor : minors) {
        extend(minor, row, finished, larger);
        if (std::ssize(plan_.operations_) > max_operations) return std::nullopt;
      }
      minors = std::move(larger);
    }
    for (const auto& [key, slot] : minors) {
      plan_.outputs_.push_back({std::get<1>(key), std::get<2>(key), slot});
      plan_.max_power_ = std::max(plan_.max_power_, std::get<2>(key));
    }
    return std::move(plan_);
  }

 private:
  /// From the columns used, the exponent and the power of s to the slot of that coefficient.
  using Minors = std::map<std::tuple<std::uint64_t, int, int>, int>;

  template <class Map>
  int slot_in(Map& map, const typename Map::key_type& key) {
    const auto [place, is_new] = map.try_emplace(key, plan_.slot_count_);
    if (is_new) ++plan_.slot_count_;
    return place->second;
  }

  int exponent_of(const std::vector<int>& terms) {
    const auto [place, is_new] =
        exponents_.try_emplace(terms, static_cast<int>(plan_.exponent_terms_.size()));
    if (is_new) plan_.exponent_terms_.push_back(terms);
    return place->second;
  }

  int delayed_by(int exponent, int delay) {
    if (delay < 0) return exponent;
    const auto [place, is_new] = successors_.try_emplace({exponent, delay}, 0);
    if (is_new) {
      std::vector<int> terms = plan_.exponent_terms_[exponent];
      terms.insert(std::upper_bound(terms.begin(), terms.end(), delay), delay);
      place->second = exponent_of(terms);
    }
    return place->second;
  }

  /// A minor that leaves one of these columns free cannot be completed.
  [[nodiscard]] std::uint64_t columns_unused_below(std::size_t row) const {
    std::uint64_t unused = (std::uint64_t{1} << rows_.size()) - 1;
    for (std::size_t later = row + 1; later < rows_.size(); ++later) {
      for (const auto& entry : rows_[later]) {
        unused &= ~(std::uint64_t{1} << std::get<0>(entry.first));
      }
    }
    return unused;
  }

  void extend(const Minors::value_type& minor, std::size_t row, std::uint64_t finished,
              Minors& larger) {
    const auto [used, exponent, power] = minor.first;
    for (const auto& [key, entry] : rows_[row]) {
      const auto [column, delay, extra_power] = key;
      const std::uint64_t now_used = used | (std::uint64_t{1} << column);
      if (now_used == used || (finished & ~now_used) != 0) continue;
      const int result =
          slot_in(larger, std::tuple(now_used, delayed_by(exponent, delay), power + extra_power));
      plan_.operations_.push_back(
          {result, minor.second, entry, std::popcount(used >> column) % 2 == 0 ? 1 : -1});
    }
  }

  DeterminantPlan plan_;
  /// For each row, from the column, the delay and the power of s to the slot of that entry.
  std::vector<std::map<std::tuple<int, int, int>, int>> rows_;
  std::map<std::vector<int>, int> exponents_;
  std::map<std::pair<int, int>, int> successors_;
};

std::optional<DeterminantPlan> DeterminantPlan::make(const Model& model, Index max_operations) {
  constexpr int kMaskBits = 63;
  if (model.size > kMaskBits) return std::nullopt;
  return Builder(model).build(max_operations);
}

void DeterminantPlan::evaluate(const TermValues& values, std::vector<Tracked>& slots,
                               std::vector<double>& exponents) const {
  slots.assign(slot_count_, Tracked());
  slots[0] = {1, 1};
  for (const auto& [slot, term, factor] : loads_) {
    const double value = factor * values.coefficients[term];
    slots[slot].value += value;
    slots[slot].size += std::abs(value);
  }
  for (const auto& [result, minor, entry, sign] : operations_) {
    slots[result].value += sign * slots[minor].value * slots[entry].value;
    slots[result].size += slots[minor].size * slots[entry].size;
  }
  exponents.assign(exponent_terms_.size(), 0.0);
  for (std::size_t i = 0; i < exponents.size(); ++i) {
    for (const int term : exponent_terms_[i]) exponents[i] += values.delays[term];
  }
}

}  // namespace rightmost::detail
