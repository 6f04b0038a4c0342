#pragma once

#include <chrono>
#include <functional>

#include "models/scalar.hpp"

namespace rightmost::detail {

/// How often a thread that waits for another polls: too short for a person to notice.
inline constexpr std::chrono::milliseconds kBetweenIdlePolls(10);

/// What OpenMP would use: OMP_NUM_THREADS, or else the cores that the process may run on.
int default_thread_count();

/// Calls `task` for each index below `tasks`, on this thread and up to `threads` - 1 others. The
/// first exception makes the polls of the others throw, and is rethrown.
///
/// The threads end with the loop. A pool, such as OpenMP's, would be missing in a forked child of
/// the host, which would wait for it for ever.
void run_on_threads(int threads, Index tasks, const std::function<void(Index)>& task);

/// While it lives, the steps of a run on this thread may use that many threads.
class ThreadBudget {
 public:
  /// `are_pooled` says that Kokkos has them in an OpenMP pool. Its idle threads spin, so our loops
  /// then run on them and start no others.
  explicit ThreadBudget(int threads, bool are_pooled = false);
  ~ThreadBudget();
  ThreadBudget(const ThreadBudget&) = delete;
  ThreadBudget& operator=(const ThreadBudget&) = delete;

  /// 1 outside a run, and inside a loop that is on threads already.
  static int threads();
  static bool is_pooled();

 private:
  int threads_;
  bool are_pooled_;
  const ThreadBudget* outer_;
};

/// For a step whose parts are independent, and take a good deal longer than starting a thread.
inline void for_each_task(Index tasks, const std::function<void(Index)>& task) {
  run_on_threads(ThreadBudget::threads(), tasks, task);
}

/// Holds OpenBLAS at one thread while it lives. Its threads would fight ours and those of Kokkos,
/// and under a limit on memory it hangs or exits when they get none.
class SerialBlas {
 public:
  SerialBlas();
  ~SerialBlas();
  SerialBlas(const SerialBlas&) = delete;
  SerialBlas& operator=(const SerialBlas&) = delete;

 private:
  bool is_outermost_;
};

}  // namespace rightmost::detail
