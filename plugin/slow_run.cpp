#include "plugin/slow_run.hpp"

#include <fmt/core.h>

namespace rightmost::detail {
namespace {

/// In seconds: a pace is judged after the first, and its absence after the second.
constexpr double kPaceKnownAfter = 3;
constexpr double kPatience = 6;
/// A run that ends within this many seconds needs no word.
constexpr double kSoon = 30;

}  // namespace

std::optional<std::string> SlowRunWatch::update(double seconds, double done) {
  if (has_spoken_) return std::nullopt;
  if (done < done_) {
    first_seconds_ = seconds;
    first_done_ = done;
  }
  const bool has_advanced = done > done_;
  done_ = done;
  const double taken = seconds - first_seconds_;
  if (done == first_done_) {
    has_spoken_ = taken > kPatience;
    if (has_spoken_) return fmt::format("no end is in sight after {:.0f} s", seconds);
    return std::nullopt;
  }
  const double left = taken * (1 - done) / (done - first_done_);
  has_spoken_ = left > kSoon && taken > (has_advanced ? kPaceKnownAfter : kPatience);
  if (!has_spoken_) return std::nullopt;
  return left < 120 ? fmt::format("this run needs about {:.0f} s more", left)
                    : fmt::format("this run needs about {:.0f} min more", left / 60);
}

}  // namespace rightmost::detail
