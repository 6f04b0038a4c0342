#pragma once

#include <vector>

#include "rightmost/box_results.hpp"
#include "solvers/boxes/box_model.hpp"
#include "solvers/parallel.hpp"

namespace rightmost::detail {

/// Finds the stretches of the one direction of a model on which the abscissa is below a level, on a
/// line for each point of the other parameters. All ranks make the same calls.
class MarginSearch {
 public:
  /// `budget` is the most cells for each line.
  MarginSearch(const BoxModel& model, double level, Index budget);

  void run(const Execution& execution);
  /// A line that a cancelled run has left out gets one failed row.
  [[nodiscard]] Margins result(const Communicator& ranks) const;

  /// A stretch. The last row of each line is none, and sums the line up.
  struct Row {
    Index line = 0;
    double from = kNaN;
    double to = kNaN;
    double from_imag = kNaN;
    double to_imag = kNaN;
    /// Only in the last row, like the fields that follow. It makes `from` and `to` the widest gap.
    bool is_last = false;
    Status status = Status::failed;
    Index cells = 0;
  };

 private:
  [[nodiscard]] std::string explain(const Row& last) const;

  const BoxModel* model_;
  double level_;
  Index budget_;
  /// For each chunk of lines.
  std::vector<std::vector<Row>> rows_;
};

}  // namespace rightmost::detail
