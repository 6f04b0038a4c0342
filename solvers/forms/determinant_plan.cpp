#include "solvers/forms/determinant_plan.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <map>
#include <tuple>

namespace rightmost::detail {

class DeterminantPlan::Builder {
 public:
  Builder(const WrittenModel& model, const std::vector<bool>& varying) : rows_(model.size) {
    monomial_of({}, {});
    for (const WrittenModel::Term& term : model.terms) {
      const bool is_variable = !varying.empty() && varying[term.shape];
      const int power = term.derivative ? 1 : 0;
      std::vector<int>& slots = plan_.entry_slots_.emplace_back();
      for (const auto& [row, column, value] : term.matrix.entries) {
        const Ball entry = term.scaled(value);
        const int slot = slots.emplace_back(slot_in(rows_[row], {column, term.delay, 0, power}));
        if (term.shape == 0) {
          add_constant(slot, entry);
        } else {
          plan_.loads_.push_back({slot, term.shape, entry, is_variable});
        }
        if (is_variable)
          add_constant(slot_in(rows_[row], {column, term.delay, term.shape, power}), entry);
      }
    }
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
  /// From the columns used, the monomial and the power of s to the slot of that coefficient.
  using Minors = std::map<std::tuple<std::uint64_t, int, int>, int>;

  template <class Map>
  int slot_in(Map& map, const typename Map::key_type& key) {
    const auto [place, is_new] = map.try_emplace(key, static_cast<int>(plan_.constants_.size()));
    if (is_new) plan_.constants_.emplace_back();
    return place->second;
  }

  void add_constant(int slot, Ball entry) {
    Ball& sum = plan_.constants_[slot];
    sum = (Interval::around(sum) + Interval::around(entry)).ball();
  }

  int monomial_of(const std::vector<int>& delays, const std::vector<int>& shapes) {
    const auto [group, is_new_group] =
        groups_.try_emplace(shapes, static_cast<int>(plan_.groups_.size()));
    if (is_new_group) plan_.groups_.push_back(shapes);
    const auto [place, is_new] =
        monomials_.try_emplace({delays, group->second}, static_cast<int>(plan_.monomials_.size()));
    if (is_new) plan_.monomials_.push_back({delays, group->second});
    return place->second;
  }

  int times_entry(int monomial, int delay, int shape) {
    if (delay == 0 && shape == 0) return monomial;
    const auto with = [](std::vector<int> sorted, int number) {
      if (number != 0)
        sorted.insert(std::upper_bound(sorted.begin(), sorted.end(), number), number);
      return sorted;
    };
    const auto [place, is_new] = successors_.try_emplace({monomial, delay, shape}, 0);
    if (is_new) {
      const Monomial& before = plan_.monomials_[monomial];
      place->second =
          monomial_of(with(before.delays, delay), with(plan_.groups_[before.group], shape));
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
    const auto [used, monomial, power] = minor.first;
    for (const auto& [key, entry] : rows_[row]) {
      const auto [column, delay, shape, extra_power] = key;
      const std::uint64_t now_used = used | (std::uint64_t{1} << column);
      if (now_used == used || (finished & ~now_used) != 0) continue;
      const int result =
          slot_in(larger, {now_used, times_entry(monomial, delay, shape), power + extra_power});
      plan_.operations_.push_back(
          {result, minor.second, entry, std::popcount(used >> column) % 2 == 1});
    }
  }

  DeterminantPlan plan_;
  /// For each row, from the column, the delay, the variable shape and the power of s to a slot.
  std::vector<std::map<std::tuple<int, int, int, int>, int>> rows_;
  std::map<std::vector<int>, int> groups_;
  std::map<std::pair<std::vector<int>, int>, int> monomials_;
  std::map<std::tuple<int, int, int>, int> successors_;
};

std::optional<DeterminantPlan> DeterminantPlan::make(const WrittenModel& model,
                                                     Index max_operations,
                                                     const std::vector<bool>& varying) {
  constexpr int kMaskBits = 63;
  if (model.size > kMaskBits) return std::nullopt;
  return Builder(model, varying).build(max_operations);
}

void DeterminantPlan::evaluate(const Coefficients& coefficients, std::vector<Ball>& slots) const {
  slots = constants_;
  for (const auto& [slot, shape, factor, centre_only] : loads_) {
    const Ball value = coefficients.shapes[shape];
    slots[slot].add_product(factor, {value.mid, centre_only ? 0 : value.radius});
  }
  replay(slots, [](Ball& sum, Ball minor, Ball entry, bool negated) {
    sum.add_product({negated ? -minor.mid : minor.mid, minor.radius}, entry);
  });
}

}  // namespace rightmost::detail
