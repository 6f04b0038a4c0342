#pragma once

#include <chrono>

namespace rightmost::cli {

/// Shows on a terminal how far the current pass over the points is, once a run has lasted a while.
class ProgressBar {
 public:
  explicit ProgressBar(bool wanted);
  ~ProgressBar() { clear(); }
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  /// A share below the last one starts a new pass.
  void update(double done);
  void clear();

 private:
  bool wanted_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  /// In seconds since the start.
  double shown_at_ = 0;
  double timed_from_ = 0;
  /// The share that was done then, and that is done now.
  double timed_from_done_ = 0;
  double done_ = 0;
  bool first_pass_ = true;
};

}  // namespace rightmost::cli
