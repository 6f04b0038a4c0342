#pragma once

#include <functional>
#include <span>
#include <vector>

#include "solvers/roots/root_set.hpp"

namespace rightmost::detail {

struct SearchLimits {
  /// Roots left of this are of no interest, because another subsystem has one there.
  double floor = -kInfinity;
  /// The strong abscissa of the difference equation. No line at or left of it can be counted.
  double essential = -kInfinity;
  /// Relative; the search may stop with a line that much right of its answer.
  double tolerance = 1e-10;
  /// For all counts of one search together.
  Index max_samples = 2'000'000;
  /// Whether a crowd of roots just behind the leader is left alone, and counted past on its right.
  /// That is far cheaper, but does not show whether another root is level with the leader.
  bool skip_crowds = false;
};

enum class SearchOutcome {
  /// A count shows that no root lies right of both the floor and the rightmost known root.
  complete,
  /// The same, but for a thin strip along the essential abscissa, which was only searched.
  complete_but_for_strip,
  undecided
};

/// Finds roots until a count says that none is missing. Counts on vertical lines bracket the
/// missing ones, and Newton's method starts from the samples that pass closest to them.
class RootSearch {
 public:
  /// Approximates the roots near a line, up to a height, where hints lead nowhere.
  using Collocation = std::function<std::vector<Complex>(double line, double height)>;

  /// Forgets the last function and refines the guesses.
  void start(CharacteristicFunction& f, std::span<const Complex> guesses,
             std::span<const Excluded> excluded = {});
  void add_guess(Complex guess) { found_.refine(guess, false); }
  /// A count from elsewhere.
  void add_line(CountedLine line) { lines_.push_back(line); }
  SearchOutcome find_rightmost(const SearchLimits& limits, const Collocation& collocation);
  /// Looks for all `count` roots right of `line`, and returns whether it has them.
  bool find_all(double line, Index count, const SearchLimits& limits,
                const Collocation& collocation);

  [[nodiscard]] const RootSet& found() const { return found_; }
  /// The leftmost counted line right of which all roots are known.
  [[nodiscard]] double clear_line() const { return bracket().clear; }
  [[nodiscard]] std::vector<CountedLine> counted_lines() const;
  /// Replaces `guesses` by the leading roots, which are worth following to the next point.
  void leading_roots(std::vector<Complex>& guesses) const;

 private:
  /// Unknown roots lie right of `crowded`, and none lies right of `clear`.
  struct Bracket {
    double crowded = -kInfinity;
    double clear = kInfinity;
    /// How many lie right of `crowded`.
    Index missing = 0;
    bool consistent = true;
  };

  [[nodiscard]] Bracket bracket() const;
  /// The leftmost line that is worth counting on.
  [[nodiscard]] double strip_edge(double essential);
  [[nodiscard]] double line_in_gap(double lead, double window);
  [[nodiscard]] double line_near_lead(double lead, const Bracket& known, double slack,
                                      const SearchLimits& limits);
  [[nodiscard]] double cheap_line_from(double line);
  [[nodiscard]] double line_to_narrow(const Bracket& known);
  /// Looks for better roots in a crowd around the leader, and returns whether there was one.
  bool climb_from(Complex lead);
  /// Counts on a line and looks for what the count says is missing.
  void examine(double line, Index attempts, const Collocation& collocation);

  CharacteristicFunction* f_ = nullptr;
  RootSet found_;
  std::vector<CountedLine> lines_;
  std::vector<Hint> hints_;
  std::vector<double> levels_;
  Index samples_left_ = 0;
  int fruitless_counts_ = 0;
  double stride_ = 0;
  bool met_crowd_ = false;
  /// How far left of the leading root to count, in units of the scale. It carries over from point
  /// to point: wide is cheap where roots are sparse, narrow where they crowd.
  double window_ = 0.25;
};

}  // namespace rightmost::detail
