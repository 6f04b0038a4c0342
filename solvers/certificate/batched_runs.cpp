#include "solvers/certificate/batched_runs.hpp"

#include <algorithm>

namespace rightmost::detail {
namespace {

/// The end of a longer run is too far from its start for Newton's method.
constexpr Index kLongestRun = 32;
/// The numbers of a run that stay in a second-level cache.
constexpr Index kMostNumbersInRun = 1 << 15;

}  // namespace

std::span<const Disc> BatchedRuns::discs_at(Index point) {
  if (point > first_ && !solver_->took_batch()) {
    // Where no run gets past its first point, the host is left alone for ever longer.
    pause_ = point == first_ + 1 ? 2 * pause_ + 1 : 0;
    first_ = end_ = point + pause_;
    length_ = kPack;
  }
  if (point == end_) start_run(point);
  if (point < first_) return {};
  discs_.resize(starts_.size());
  for (Index root = 0; root < std::ssize(discs_); ++root)
    discs_[root] = batch_->disc(point - first_, root);
  return discs_;
}

void BatchedRuns::start_run(Index point) {
  RootBatch* batch = solver_->batch(starts_);
  batch_ = batch;
  first_ = point;
  if (batch == nullptr) {
    first_ = end_ = point + 1;
    return;
  }
  end_ = std::min(point + length_, points_);
  values_.clear();
  for (Index next = first_; next < end_; ++next) {
    const std::span<const double> values = values_at_(next);
    values_.insert(values_.end(), values.begin(), values.end());
  }
  batch->follow({values_, end_ - first_}, starts_);
  if (length_ < kLongestRun && 2 * length_ * batch->rows() <= kMostNumbersInRun) length_ *= 2;
}

}  // namespace rightmost::detail
