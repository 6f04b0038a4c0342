#include "solvers/trilinos_lock.hpp"

#include <pthread.h>

#include <chrono>
#include <mutex>
#include <stdexcept>
#include <thread>
#include <utility>
#include <vector>

#include "models/tpetra/kokkos_turn.hpp"
#include "solvers/blas_memory.hpp"
#include "solvers/cancellation.hpp"

namespace rightmost::detail {
namespace {

struct TrilinosTurns {
  /// Guards the members below, and is held only for moments.
  std::mutex mutex;
  std::thread::id holder;
  int depth = 0;
  /// Set in a child that was forked while another thread was the holder.
  bool holder_is_lost = false;
  std::vector<std::shared_ptr<void>> to_destroy;

  bool try_take() {
    if (holder_is_lost || (depth > 0 && holder != std::this_thread::get_id())) return false;
    holder = std::this_thread::get_id();
    ++depth;
    return true;
  }
};

TrilinosTurns& trilinos_turns() {
  // Never destroyed, since a host may drop an evaluator while it exits.
  static TrilinosTurns& turns = *new TrilinosTurns;
  [[maybe_unused]] static const int registered =
      pthread_atfork([] { turns.mutex.lock(); }, [] { turns.mutex.unlock(); },
                     [] {
                       if (turns.depth > 0 && turns.holder != std::this_thread::get_id())
                         turns.holder_is_lost = true;
                       turns.mutex.unlock();
                     });
  return turns;
}

void end_turn(TrilinosTurns& turns) {
  std::unique_lock lock(turns.mutex);
  while (turns.depth == 1 && !turns.to_destroy.empty()) {
    auto objects = std::exchange(turns.to_destroy, {});
    lock.unlock();
    objects.clear();
    lock.lock();
  }
  if (turns.depth == 1) end_kokkos_turn();
  --turns.depth;
}

/// For the thread that has just taken its first turn. Returns the size of the pool.
int begin_turn(TrilinosTurns& turns, int threads) {
  try {
    return begin_kokkos_turn(threads);
  } catch (...) {
    const std::scoped_lock lock(turns.mutex);
    --turns.depth;
    throw;
  }
}

}  // namespace

TrilinosLock::TrilinosLock() {
  // Short against the work on any model that needs Trilinos. A condition variable would keep
  // waiters that a forked child does not have.
  constexpr std::chrono::milliseconds kBetweenTries(1);
  TrilinosTurns& turns = trilinos_turns();
  while (true) {
    {
      const std::scoped_lock lock(turns.mutex);
      if (turns.try_take()) break;
      if (turns.holder_is_lost) {
        throw std::runtime_error(
            "this process was forked while another thread was solving a large model, and cannot "
            "solve one; fork at another time, or spawn the process");
      }
    }
    poll_cancellation();
    std::this_thread::sleep_for(kBetweenTries);
  }
  if (turns.depth > 1) return;
  // OpenMP ends the process if it cannot start a thread.
  const int pooled = begin_turn(turns, memory_is_limited() ? 1 : ThreadBudget::threads());
  if (pooled > 1) pool_.emplace(pooled, true);
}

TrilinosLock::~TrilinosLock() { end_turn(trilinos_turns()); }

void destroy_under_trilinos_lock(std::shared_ptr<void> object) {
  TrilinosTurns& turns = trilinos_turns();
  {
    const std::scoped_lock lock(turns.mutex);
    if (!turns.try_take()) return turns.to_destroy.push_back(std::move(object));
  }
  try {
    if (turns.depth == 1) begin_turn(turns, 1);
  } catch (const std::exception&) {
    // Kokkos does not serve this thread, so the next holder destroys it.
    const std::scoped_lock lock(turns.mutex);
    return turns.to_destroy.push_back(std::move(object));
  }
  object.reset();
  end_turn(turns);
}

}  // namespace rightmost::detail
