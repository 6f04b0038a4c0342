#pragma once

#include <optional>
#include <string>

namespace rightmost::detail {

/// Tells from the progress of a run that it will not end soon.
class SlowRunWatch {
 public:
  /// `done` is the share of the current pass. Gives the forecast once, and else nothing.
  std::optional<std::string> update(double seconds, double done);

 private:
  bool has_spoken_ = false;
  double done_ = 0;
  /// Where the current pass was first seen.
  double first_seconds_ = 0;
  double first_done_ = 0;
};

}  // namespace rightmost::detail
