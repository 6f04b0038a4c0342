#include "models/formulas/linear_system.hpp"

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>

#include "models/formulas/algebra.hpp"
#include "models/formulas/tally.hpp"
#include "rightmost/error.hpp"

namespace rightmost::detail {
namespace {

using SystemEntry = LinearSystem::Entry;

bool is_present(const SystemEntry& entry) { return is_exactly(entry.delay, 0); }

/// Gives each signal an equation of its own among those that have it, by augmenting paths.
class Matching {
 public:
  template <class Predicate>
  Matching(const LinearSystem& system, Predicate counts)
      : rows_with_(system.size), column_of_(system.size, -1) {
    for (const SystemEntry& entry : system.entries) {
      if (counts(entry)) rows_with_[entry.column].push_back(entry.row);
    }
    for (int column = 0; column < system.size && !unmatched_; ++column) {
      visited_.assign(system.size, false);
      if (!assign(column)) unmatched_ = column;
    }
  }

  [[nodiscard]] std::optional<int> unmatched() const { return unmatched_; }
  /// The row itself, if there is no matching.
  [[nodiscard]] int column_of(int row) const { return unmatched_ ? row : column_of_[row]; }

 private:
  bool assign(int column) {
    for (const bool displace : {false, true}) {
      for (const int row : rows_with_[column]) {
        if (visited_[row] || (column_of_[row] >= 0) != displace) continue;
        visited_[row] = true;
        if (displace && !assign(column_of_[row])) continue;
        column_of_[row] = column;
        return true;
      }
    }
    return false;
  }

  std::vector<std::vector<int>> rows_with_;
  std::vector<int> column_of_;
  std::vector<bool> visited_;
  std::optional<int> unmatched_;
};

class FirstOrderBuilder {
 public:
  FirstOrderBuilder(LinearSystem system, std::string place)
      : system_(std::move(system)), place_(std::move(place)), orders_(system_.size, 0) {
    for (const SystemEntry& entry : system_.entries)
      orders_[entry.column] = std::max(orders_[entry.column], entry.power);
    for (const int order : orders_) states_.push_back(std::max(order, 1));
    // The solvers take no delayed derivative in an algebraic equation, so it becomes a state.
    if (std::ranges::count(orders_, 0) > 0) {
      for (const SystemEntry& entry : system_.entries) {
        if (is_highest(entry) && !is_present(entry)) states_[entry.column] = entry.power + 1;
      }
    }
    for (const int count : states_) first_.push_back(std::exchange(size_, size_ + count));
  }

  Model build(const Samples& samples) {
    const Matching matching(system_, [this](const SystemEntry& entry) {
      return is_highest(entry) && is_present(entry);
    });
    const bool regular = !matching.unmatched() && is_solvable_for_highest(samples);
    // What is not of index one has its roots and its class from the expanded determinant alone.
    const bool by_determinant = system_.size == 1 || (!regular && size_ <= kLargestExpanded);
    model_ = {by_determinant ? ModelKind::quasipolynomial : ModelKind::delay, size_, {}, place_};
    model_.added_roots = system_.added_roots;

    for (int column = 0; column < system_.size; ++column) {
      for (int state = first_[column]; state < last_state(column); ++state) {
        put(state, state, Expression(-1), true, {});
        put(state, state + 1, Expression(1), false, {});
      }
    }
    // Each equation is scaled so that its own derivative has the factor -1, as in a matrix model.
    std::vector<Expression> divisors(system_.size, Expression(-1));
    for (const SystemEntry& entry : system_.entries) {
      if (entry.column == matching.column_of(entry.row) && is_highest(entry) && is_present(entry) &&
          is_plain_number(entry.coefficient)) {
        divisors[entry.row] = entry.coefficient;
      }
    }
    for (const SystemEntry& entry : system_.entries) {
      const bool derivative = entry.power == states_[entry.column];
      put(last_state(matching.column_of(entry.row)),
          first_[entry.column] + entry.power - (derivative ? 1 : 0),
          minus({}, over(entry.coefficient, divisors[entry.row])), derivative, entry);
    }
    return std::move(model_);
  }

 private:
  /// The columns of a determinant that is expanded are the bits of a word.
  static constexpr int kLargestExpanded = 63;

  static bool is_plain_number(const Expression& expression) {
    return expression.constant() && expression.is_as_written();
  }
  [[nodiscard]] bool is_highest(const SystemEntry& entry) const {
    return entry.power == orders_[entry.column];
  }
  [[nodiscard]] int last_state(int column) const { return first_[column] + states_[column] - 1; }

  /// Whether the equations determine the present highest derivatives, wherever they are defined.
  [[nodiscard]] bool is_solvable_for_highest(const Samples& samples) const {
    bool solvable = true;
    for (const std::vector<double>& point : samples.points()) {
      TallyRows leading(system_.size, std::vector<Tally>(system_.size));
      for (const SystemEntry& entry : system_.entries) {
        if (is_highest(entry) && is_present(entry))
          leading[entry.row][entry.column] = Tally::of(entry.coefficient(point));
      }
      if (!is_finite(leading)) continue;
      solvable = rank_of(std::move(leading)) == system_.size;
      if (solvable) break;
    }
    return solvable;
  }

  void put(int row, int column, const Expression& value, bool derivative,
           const SystemEntry& source) {
    const bool plain = is_plain_number(value) && std::isfinite(value.constant().value_or(0));
    const Expression coefficient = plain ? Expression(1) : value;
    const auto [slot, is_new] = slots_.try_emplace(
        {coefficient.written(), source.delay.written(), derivative}, model_.terms.size());
    if (is_new) {
      const std::string& place = source.place.empty() ? place_ : source.place;
      model_.terms.push_back({{size_, {}}, coefficient, source.delay, derivative, place, place});
    }
    model_.terms[slot->second].matrix.entries.push_back(
        {row, column, plain ? value.constant().value_or(0) : 1});
  }

  LinearSystem system_;
  std::string place_;
  /// For each signal: its highest derivative, the number of its states, and the first of them.
  std::vector<int> orders_;
  std::vector<int> states_;
  std::vector<int> first_;
  int size_ = 0;
  Model model_;
  std::map<std::tuple<Expression, Expression, bool>, std::size_t> slots_;
};

}  // namespace

void LinearSystem::gather() {
  std::map<std::tuple<int, int, int, Expression>, std::size_t> slots;
  std::vector<Entry> gathered;
  for (Entry& entry : entries) {
    const auto [slot, is_new] = slots.try_emplace(
        {entry.row, entry.column, entry.power, entry.delay.written()}, gathered.size());
    if (is_new) {
      gathered.push_back(std::move(entry));
    } else {
      Expression& sum = gathered[slot->second].coefficient;
      sum = plus(std::move(sum), entry.coefficient);
    }
  }
  std::erase_if(gathered, [](const Entry& entry) { return is_exactly(entry.coefficient, 0); });
  entries = std::move(gathered);
}

std::optional<int> LinearSystem::undetermined_signal() const {
  return Matching(*this, is_present).unmatched();
}

void require_signals(Index count, const std::string& place) {
  if (count <= kMostSignals) return;
  throw InputError(place, "the model needs " + std::to_string(count) +
                              " signals, and the limit for formulas is " +
                              std::to_string(kMostSignals) +
                              "; give a larger one as matrices alone");
}

Model first_order_model(LinearSystem system, const Samples& samples, const std::string& place) {
  require_signals(system.size, place);
  system.gather();
  return FirstOrderBuilder(std::move(system), place).build(samples);
}

}  // namespace rightmost::detail
