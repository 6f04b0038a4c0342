#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rightmost/box_results.hpp"
#include "solvers/boxes/cell_prover.hpp"
#include "solvers/parallel.hpp"

namespace rightmost::detail {

/// Bounds the largest abscissa of a model over its box, for all points of the other parameters. All
/// ranks make the same calls, and the result depends on neither their number nor that of threads.
class WorstCaseSearch {
 public:
  /// For an optimizer, the default gap is narrower and the worst point is found to all its digits.
  enum class Use : std::uint8_t { verdict, objective };
  /// Throws InputError if the goal makes no sense.
  WorstCaseSearch(const BoxModel& model, BoxGoal goal, Use use = Use::verdict);

  void run(const Execution& execution);
  /// Its bounds hold wherever the run has stopped.
  [[nodiscard]] BoxCertificate result() const;

 private:
  /// A cell, at a point of the other parameters.
  struct Task {
    Index held = 0;
    Sides sides;
    /// Whether it is a whole box, of which one point is still to be proven below the line.
    bool is_whole = false;
  };
  /// What a task sends back.
  struct Report;
  enum class Outcome : std::uint8_t { proven, higher_point, stuck, out_of_budget };

  [[nodiscard]] double size() const;
  [[nodiscard]] double gap() const;
  /// How far above the lower bound to draw the next line; nothing if the search is over.
  [[nodiscard]] std::optional<double> next_offset(bool seeks_verdict) const;
  template <class Work>
  std::vector<Report> share_out(const Execution& execution, Index tasks, Work work);
  void survey(const Execution& execution);
  void climb(Index held, Sides point, double tolerance);
  void explore(const Task& task, double line, Index allowance, std::vector<Report>& reports) const;
  Outcome prove_below(double line, const Execution& execution);

  const BoxModel* model_;
  BoxGoal goal_;
  Use use_;
  Index budget_;
  Bounds bounds_;
  /// The point that gives the lower bound, and what was found there.
  Task worst_;
  Abscissa answer_;
  /// A point at which the last line got stuck.
  Task stuck_;
  Index cells_ = 0;
  bool is_finished_ = false;
  std::vector<std::string> warnings_;
};

}  // namespace rightmost::detail
