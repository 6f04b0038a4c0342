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

/// Sets the number of threads of OpenBLAS while it lives. They would fight those of the point
/// loops, which therefore hold it at one. So does a limit on memory: OpenBLAS hangs or exits when
/// its threads get none.
class BlasThreads {
 public:
  explicit BlasThreads(int threads);
  ~BlasThreads();
  BlasThreads(const BlasThreads&) = delete;
  BlasThreads& operator=(const BlasThreads&) = delete;

 private:
  int threads_;
  int openmp_setting_;
};

}  // namespace rightmost::detail
