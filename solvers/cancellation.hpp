#pragma once

#include <atomic>
#include <functional>

#include "models/communicator.hpp"

namespace rightmost::detail {

/// Throws if the run is being cancelled. Any long loop on any thread of a run may call it; it costs
/// a few nanoseconds, and does nothing outside a run. What it throws is no std::exception, so only
/// `catch (...)` meets it, and must pass it on.
///
/// A rank cannot leave alone while others count on it. With several ranks, this therefore throws
/// only inside run_apart(), and elsewhere leaves the request to the next meeting of the ranks.
void poll_cancellation();

/// For a loop that all of `ranks` go through in step, such as one over vectors whose rows they
/// share. It is collective, and throws on all of them or on none.
void poll_cancellation(const Communicator& ranks);

/// Gets the share of the current pass that is done, and cancels the run by throwing.
using Progress = std::function<void(double)>;

/// Makes `action` a run of all `ranks`, whose polls on this thread call `progress`, which may be
/// empty. What that throws on any rank comes out of this function on all.
void run_cancellably(const Progress& progress, const Communicator& ranks,
                     const std::function<void()>& action);

/// Sets what the next calls of `progress` get. Only the calling thread of a run is heard.
void note_progress(double done);

/// Like Communicator::together, for long work: `action` must not communicate, and if it fails or is
/// cancelled on any rank, its polls throw on the others too.
void run_apart(const Communicator& ranks, const std::function<void()>& action);

/// For the same work of all `ranks` on long vectors, whose rows are shared by `row_ranks`. Where
/// each rank has all rows, it works apart.
void run_on_rows(const Communicator& ranks, const Communicator& row_ranks,
                 const std::function<void()>& action);

/// While it lives, the polls of this thread also throw once `stopped` is set.
class StopWhen {
 public:
  explicit StopWhen(const std::atomic<bool>& stopped);
  ~StopWhen();
  StopWhen(const StopWhen&) = delete;
  StopWhen& operator=(const StopWhen&) = delete;

  [[nodiscard]] bool is_due() const {
    return stopped_->load(std::memory_order_relaxed) || (outer_ != nullptr && outer_->is_due());
  }

 private:
  const std::atomic<bool>* stopped_;
  const StopWhen* outer_;
};

}  // namespace rightmost::detail
