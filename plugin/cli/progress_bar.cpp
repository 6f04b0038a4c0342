#include "plugin/cli/progress_bar.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <iostream>
#include <string>

namespace rightmost::cli {
namespace {

std::string spoken(double seconds) {
  if (seconds < 120) return fmt::format("{:.0f} s", seconds);
  return seconds < 7200 ? fmt::format("{:.0f} min", seconds / 60)
                        : fmt::format("{:.1f} h", seconds / 3600);
}

}  // namespace

ProgressBar::ProgressBar(bool wanted) : wanted_(wanted && isatty(STDERR_FILENO) == 1) {}

void ProgressBar::update(double done) {
  constexpr int kWidth = 24;
  constexpr double kSecondsBetween = 0.25;
  const double now =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  if (done < done_ || done_ == 0) {
    timed_from_ = now;
    timed_from_done_ = done;
  }
  first_pass_ = first_pass_ && done >= done_;
  done_ = done;
  if (!wanted_ || now < shown_at_ + kSecondsBetween) return;
  shown_at_ = now;
  // While the search space grows, the share stays 0 and nobody knows how long that will take.
  std::string left;
  if (done > timed_from_done_ && done < 1 && now > timed_from_ + kSecondsBetween) {
    left = fmt::format(", {} left{}",
                       spoken((now - timed_from_) * (1 - done) / (done - timed_from_done_)),
                       first_pass_ ? "" : " in this pass");
  }
  std::cerr << fmt::format("\r[{:<{}}] {:3.0f}%  {} so far{}\033[K",
                           std::string(static_cast<std::size_t>(done * kWidth), '#'), kWidth,
                           100 * done, spoken(now), left);
}

void ProgressBar::clear() {
  if (shown_at_ > 0) std::cerr << "\r\033[K";
  shown_at_ = 0;
}

}  // namespace rightmost::cli
