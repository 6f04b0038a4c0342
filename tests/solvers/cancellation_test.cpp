#include "solvers/cancellation.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <future>
#include <stdexcept>
#include <thread>

#include "rightmost/error.hpp"
#include "solvers/detached_step.hpp"
#include "solvers/threads.hpp"
#include "solvers/trilinos_lock.hpp"

namespace rightmost::detail {
namespace {

[[noreturn]] void poll_for_ever() {
  while (true) poll_cancellation();
}

Progress cancel_when(const std::atomic<bool>& due) {
  return [&due, caller = std::this_thread::get_id()](double /*done*/) {
    EXPECT_EQ(std::this_thread::get_id(), caller);
    if (due) throw Cancelled();
  };
}

TEST(Cancellation, ReachesAHardPointOfAnotherThreadWhileTheCallerWaits) {
  const auto caller = std::this_thread::get_id();
  std::atomic<bool> helper_is_busy = false;
  std::atomic<bool> caller_is_done = false;
  const auto task = [&](Index /*i*/) {
    if (std::this_thread::get_id() != caller) {
      helper_is_busy = true;
      poll_for_ever();
    }
    while (!helper_is_busy) std::this_thread::yield();
    caller_is_done = true;
  };
  EXPECT_THROW(
      run_cancellably(cancel_when(caller_is_done), {}, [&] { run_on_threads(2, 2, task); }),
      Cancelled);
  EXPECT_NO_THROW(poll_cancellation());
}

TEST(Cancellation, AFailureOfOneThreadStopsTheOthers) {
  std::atomic<int> started = 0;
  const auto task = [&](Index /*i*/) {
    if (++started == 3) throw std::domain_error("the third task");
    poll_for_ever();
  };
  EXPECT_THROW(run_on_threads(3, 3, task), std::domain_error);
}

TEST(Cancellation, PassesTheHandlersOfNumericalFailures) {
  const std::atomic<bool> at_once = true;
  const auto action = [] {
    try {
      poll_for_ever();
    } catch (const std::exception& error) {
      ADD_FAILURE() << error.what();
    }
  };
  EXPECT_THROW(run_cancellably(cancel_when(at_once), {}, action), Cancelled);
}

TEST(Cancellation, LeavesAStepThatCannotPollToFinishByItself) {
  const auto begun = std::make_shared<std::atomic<bool>>(false);
  std::promise<void> release;
  const auto step = [begun, released = release.get_future().share()] {
    *begun = true;
    released.wait();
  };
  EXPECT_THROW(run_cancellably(cancel_when(*begun), {}, [&] { run_detached_in_blas(step); }),
               Cancelled);
  release.set_value();
  EXPECT_THROW(run_detached([] { throw std::domain_error("a step"); }), std::domain_error);
}

TEST(TrilinosLock, NeitherACancelledRunNorADestructorWaitsForTheHolder) {
  auto object = std::make_shared<int>();
  const std::weak_ptr<int> watched = object;
  {
    const auto held = lock_trilinos();
    std::thread([&] {
      const std::atomic<bool> at_once = true;
      EXPECT_THROW(run_cancellably(cancel_when(at_once), {}, [] { const TrilinosLock second; }),
                   Cancelled);
      destroy_under_trilinos_lock(std::move(object));
    }).join();
    EXPECT_FALSE(watched.expired());
  }
  EXPECT_TRUE(watched.expired());
}

}  // namespace
}  // namespace rightmost::detail
