#pragma once

#include <string>
#include <vector>

namespace rightmost::detail {

/// How a study was understood. Each line starts with its place.
struct ReadingLog {
  /// What was read, for `check`.
  std::vector<std::string> inputs;
  std::vector<std::string> warnings;
  /// Other readings of a file, which matter only if the model then does not fit together.
  std::vector<std::string> doubts;
};

}  // namespace rightmost::detail
