#include "models/formulas/equilibrium.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <charconv>
#include <memory>
#include <set>
#include <utility>

#include "models/explained_value.hpp"
#include "models/formulas/branch.hpp"
#include "models/hash.hpp"
#include "models/interval_functions.hpp"
#include "rightmost/error.hpp"

namespace rightmost::detail {
namespace {

/// The latest results of a pure function on this thread. Every coefficient asks for the equilibrium
/// anew, and a sweep comes back to it for each value of a parameter that does not move it.
template <class Result, class Compute>
const Result& remembered(std::uint64_t owner, std::span<const double> key, Compute compute) {
  constexpr std::size_t kSlots = 4096;
  struct Slot {
    std::uint64_t owner = 0;
    std::vector<double> key;
    Result result;
  };
  thread_local std::vector<Slot> slots(kSlots);
  Hash hash;
  for (const double value : key) hash << value;
  Slot& slot = slots[(hash << owner).value() % kSlots];
  if (slot.owner != owner || !std::ranges::equal(slot.key, key))
    slot = {owner, {key.begin(), key.end()}, compute()};
  return slot.result;
}

using MemoryKey = boost::container::small_vector<double, 16>;

class Equilibrium {
 public:
  Equilibrium(RestEquations equations, std::vector<Expression> guess,
              const ParameterSet& parameters)
      : equations_(std::move(equations)), guess_(std::move(guess)), names_(parameters.names()) {
    std::set<int> used;
    for (const Expression& value : guess_)
      std::ranges::copy(value.parameters(), std::inserter(used, used.end()));
    has_moving_guess_ = !used.empty();
    for (const Expression& residual : equations_.residuals())
      std::ranges::copy(residual.parameters(), std::inserter(used, used.end()));
    used_.assign(used.begin(), used.lower_bound(equations_.first_unknown()));
    choose_anchor(parameters);
  }

  [[nodiscard]] const RestEquations& equations() const { return equations_; }
  [[nodiscard]] const std::vector<int>& used() const { return used_; }
  [[nodiscard]] const RestPoint& anchor() const { return anchor_; }

  /// The anchor's unknowns to 12 digits, in case those are a solution everywhere.
  [[nodiscard]] std::vector<Expression> rounded_anchor() const {
    constexpr double kNegligible = 1e-12;
    std::vector<Expression> rounded;
    for (double value : unknowns_of(anchor_)) {
      const std::string digits = fmt::format("{:.12g}", value);
      std::from_chars(digits.data(), digits.data() + digits.size(), value);
      rounded.emplace_back(std::abs(value) < kNegligible * scale_ ? 0 : value);
    }
    return rounded;
  }

  [[nodiscard]] double value(std::span<const double> parameters, int unknown) const {
    const RestPoint& rest = at(parameters);
    return rest.is_found() ? unknowns_of(rest)[unknown] : kNaN;
  }

  [[nodiscard]] double derivative(std::span<const double> parameters, int unknown,
                                  int index) const {
    if (!std::ranges::binary_search(used_, index)) return 0;
    const RestPoint& rest = at(parameters);
    return rest.is_found() ? equations_.sensitivity(rest.point, index)[unknown] : kNaN;
  }

  [[nodiscard]] Interval range(std::span<const Interval> box, int unknown) const {
    MemoryKey key;
    for (const int index : used_) key.insert(key.end(), {box[index].low, box[index].high});
    const auto& ranges = remembered<std::optional<std::vector<Interval>>>(
        identity_, {key.data(), key.size()}, [&] { return enclose(box); });
    return ranges ? (*ranges)[unknown] : Interval::entire();
  }

  [[nodiscard]] std::string why_undefined(std::span<const double> parameters) const {
    const RestPoint& rest = at(parameters);
    if (rest.outcome == RestPoint::Outcome::not_found)
      return "Newton's method finds no equilibrium from the guess";
    if (rest.outcome == RestPoint::Outcome::singular)
      return "the equilibrium folds, meets another or lies on a kink, so it cannot be enclosed";
    std::string where;
    for (const int index : used_)
      where +=
          fmt::format("{}{} = {:.6g}", where.empty() ? "" : ", ", names_[index], rest.point[index]);
    return fmt::format("the equilibrium {} near {}, so there is none",
                       rest.outcome == RestPoint::Outcome::folds ? "folds" : "is lost", where);
  }

 private:
  [[nodiscard]] std::span<const double> unknowns_of(const RestPoint& rest) const {
    return std::span(rest.point).subspan(equations_.first_unknown());
  }

  [[nodiscard]] std::vector<double> with_guess(std::vector<double> point) const {
    for (const Expression& value : guess_) point.push_back(value(point));
    return point;
  }

  [[nodiscard]] bool is_enclosed(const RestPoint& rest) const {
    std::vector<Interval> box(equations_.first_unknown());
    std::transform(rest.point.begin(), rest.point.begin() + std::ssize(box), box.begin(),
                   as_written);
    return equations_.enclose(rest.point, box).has_value();
  }

  /// Of some points of the study, the one at which the guess is best. A point where the equilibrium
  /// cannot be enclosed, as at a fold, comes last.
  void choose_anchor(const ParameterSet& parameters) {
    constexpr Index kCandidates = 32;
    std::vector<Index> candidates{parameters.centre(), 0, parameters.size() - 1};
    for (Index k = 0; k < kCandidates && !used_.empty(); ++k)
      candidates.push_back(static_cast<Index>((Hash() << k).value() % parameters.size()));
    std::pair best(true, kInfinity);
    for (const Index candidate : candidates) {
      const std::vector<double> start = with_guess(parameters.values_at(candidate));
      const RestPoint rest = solve_from_guess(equations_, start);
      if (!rest.is_found()) continue;
      std::pair merit(!is_enclosed(rest), 0.0);
      double scale = 0;
      for (std::size_t i = equations_.first_unknown(); i < start.size(); ++i) {
        merit.second = std::max(merit.second, std::abs(rest.point[i] - start[i]));
        scale = std::max({scale, std::abs(rest.point[i]), std::abs(start[i])});
      }
      if (!(merit < best)) continue;
      best = merit;
      anchor_ = rest;
      scale_ = scale > 0 ? scale : 1;
    }
  }

  [[nodiscard]] const RestPoint& at(std::span<const double> parameters) const {
    MemoryKey key;
    for (const int index : used_) key.push_back(parameters[index]);
    return remembered<RestPoint>(identity_, {key.data(), key.size()}, [&] {
      std::vector<double> target(anchor_.point.begin(),
                                 anchor_.point.begin() + equations_.first_unknown());
      for (const int index : used_) target[index] = parameters[index];
      // A guess in terms of the parameters says itself which branch is meant at each point.
      RestPoint rest = has_moving_guess_ ? solve_from_guess(equations_, with_guess(target))
                                         : follow_branch(equations_, anchor_, target, scale_);
      if (rest.is_found() && !is_enclosed(rest)) rest.outcome = RestPoint::Outcome::singular;
      return rest;
    });
  }

  [[nodiscard]] std::optional<std::vector<Interval>> enclose(std::span<const Interval> box) const {
    std::vector<Interval> ranges(equations_.first_unknown());
    std::vector<double> middle(ranges.size());
    std::vector<int> wide;
    for (const int index : used_) {
      ranges[index] = box[index];
      middle[index] = box[index].ball().mid;
      const Interval point = widened(middle[index], middle[index], 4);
      if (box[index].low < point.low || box[index].high > point.high) wide.push_back(index);
    }
    const RestPoint centre = at(middle);
    auto enclosure = centre.is_found() ? equations_.enclose(centre.point, ranges) : std::nullopt;
    if (!enclosure || wide.empty()) return enclosure;

    // A guess that moves far may lead to any branch between the corners.
    constexpr double kSteadyGuess = 0.01;
    for (const Expression& guess : guess_) {
      if (!(range_of(guess, ranges).ball().radius <= kSteadyGuess * scale_)) return std::nullopt;
    }

    // The enclosure is of one branch. Behind a cusp, the lines to the corners may end on another.
    constexpr std::size_t kMostCornerBits = 6;
    const std::size_t corners = std::size_t{1} << std::min(wide.size(), kMostCornerBits);
    for (std::size_t corner = 0; corner < corners; ++corner) {
      for (std::size_t i = 0; i < wide.size(); ++i) {
        const bool high = (corner >> (i % kMostCornerBits) & 1U) != 0;
        middle[wide[i]] = high ? box[wide[i]].high : box[wide[i]].low;
      }
      for (int unknown = 0; unknown < equations_.size(); ++unknown) {
        const Interval range = (*enclosure)[unknown];
        const double slack = 1e-9 * std::max({scale_, -range.low, range.high});
        const double found = value(middle, unknown);
        if (!(found >= range.low - slack && found <= range.high + slack)) return std::nullopt;
      }
    }
    return enclosure;
  }

  static std::uint64_t next_identity() {
    static std::atomic<std::uint64_t> count = 0;
    return ++count;
  }

  RestEquations equations_;
  std::vector<Expression> guess_;
  std::vector<std::string> names_;
  /// The parameters that move it, ascending.
  std::vector<int> used_;
  bool has_moving_guess_ = false;
  RestPoint anchor_;
  double scale_ = 1;
  std::uint64_t identity_ = next_identity();
};

}  // namespace

std::vector<Expression> find_equilibrium(RestEquations equations,
                                         const std::vector<Expression>& guess,
                                         const ParameterSet& parameters, const std::string& place) {
  if (equations.hold_exactly_at(guess)) return guess;
  const auto branch = std::make_shared<const Equilibrium>(std::move(equations), guess, parameters);
  if (!branch->anchor().is_found()) {
    throw InputError(
        place,
        "the equations are nonlinear, and Newton's method finds no equilibrium from the "
        "guess; give a better one under 'equilibrium', or an exact one if it is not "
        "isolated");
  }
  const bool fixed_guess =
      std::ranges::all_of(guess, [](const auto& x) { return x.constant().has_value(); });
  if (auto rounded = branch->rounded_anchor();
      fixed_guess && branch->equations().hold_exactly_at(rounded))
    return rounded;

  // Checkpoints tell models apart by the numbers of their callbacks.
  Hash identity;
  for (const Expression& residual : branch->equations().residuals()) identity << residual.hash();
  for (const Expression& value : guess) identity << value.hash();
  std::vector<Expression> unknowns;
  for (int j = 0; j < std::ssize(guess); ++j) {
    using Values = std::span<const double>;
    unknowns.push_back(Expression::callback(
        {ExplainedValue{[branch, j](Values at) { return branch->value(at, j); },
                        [branch](Values at) { return branch->why_undefined(at); }},
         [branch, j](Values at, int index) { return branch->derivative(at, j, index); },
         branch->used(),
         [branch, j](std::span<const Interval> box) { return branch->range(box, j); }},
        callback_number(identity.value() + j)));
  }
  return unknowns;
}

}  // namespace rightmost::detail
