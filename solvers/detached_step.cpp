#include "solvers/detached_step.hpp"

#include <pthread.h>

#include <atomic>
#include <chrono>
#include <cstdlib>
#include <future>
#include <memory>
#include <system_error>
#include <thread>
#include <utility>

#include "solvers/cancellation.hpp"
#include "solvers/threads.hpp"

namespace rightmost::detail {
namespace {

std::atomic<int> steps_in_blas = 0;

void wait_for_steps_in_blas() {
  while (steps_in_blas > 0) std::this_thread::sleep_for(kBetweenIdlePolls);
}

/// Counts a step from before its thread starts until it has ended.
struct StepInBlas {
  StepInBlas() { ++steps_in_blas; }
  ~StepInBlas() { --steps_in_blas; }
  StepInBlas(const StepInBlas&) = delete;
  StepInBlas& operator=(const StepInBlas&) = delete;
};

}  // namespace

void run_detached(std::function<void()> step) {
  poll_cancellation();
  // The step and what it owns are gone before its end is announced.
  const auto task = std::make_shared<std::packaged_task<void()>>(
      [owned = std::move(step)]() mutable { std::exchange(owned, nullptr)(); });
  std::future<void> end = task->get_future();
  try {
    std::thread([task] { (*task)(); }).detach();
  } catch (const std::system_error&) {
    // The system has no thread to give.
    (*task)();
  }
  while (end.wait_for(kBetweenIdlePolls) == std::future_status::timeout) poll_cancellation();
  end.get();
}

void run_detached_in_blas(std::function<void()> step) {
  [[maybe_unused]] static const int registered =
      std::atexit(wait_for_steps_in_blas) +
      pthread_atfork(nullptr, nullptr, [] { steps_in_blas = 0; });
  run_detached([work = std::move(step), counted = std::make_shared<StepInBlas>()] {
    // A fork of the host ends the threads of OpenBLAS, which a step must not be waiting for.
    const SerialBlas serial;
    work();
  });
}

}  // namespace rightmost::detail
