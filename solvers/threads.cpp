#include "solvers/threads.hpp"

#include <omp.h>
#include <pthread.h>
#include <sched.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <future>
#include <mutex>
#include <optional>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "solvers/blas_memory.hpp"
#include "solvers/cancellation.hpp"

// Weak, so that any other BLAS links too.
extern "C" {
[[gnu::weak]] int openblas_get_num_threads();
[[gnu::weak]] int openblas_get_parallel();
[[gnu::weak]] void openblas_set_num_threads(int threads);
}

namespace rightmost::detail {
namespace {

thread_local const ThreadBudget* innermost_budget = nullptr;
/// OpenMP's number of threads before a SerialBlas of this thread changed it; 0 if none has.
thread_local int host_openmp_threads = 0;

/// The setting is global to the process, so the host gets its own back when the last run ends.
struct BlasRequests {
  std::mutex mutex;
  int count = 0;
  int host_setting = 0;
};

BlasRequests& blas_requests() {
  static BlasRequests requests;
  // A child must not inherit the mutex from a thread that it does not have.
  constexpr auto kUnlock = [] { requests.mutex.unlock(); };
  [[maybe_unused]] static const int registered =
      pthread_atfork([] { requests.mutex.lock(); }, kUnlock, kUnlock);
  return requests;
}

bool blas_has_own_threads() {
  return openblas_get_parallel != nullptr && openblas_get_parallel() == 1;
}

/// Under OMP_PROC_BIND, OpenMP ties the first thread to one place, which new threads inherit.
void use_all_openmp_places() {
  if (omp_get_proc_bind() == omp_proc_bind_false) return;
  cpu_set_t allowed;
  CPU_ZERO(&allowed);
  for (int place = 0; place < omp_get_num_places(); ++place) {
    std::vector<int> processors(omp_get_place_num_procs(place));
    omp_get_place_proc_ids(place, processors.data());
    for (const int processor : processors) CPU_SET(processor, &allowed);
  }
  sched_setaffinity(0, sizeof(allowed), &allowed);
}

/// The tasks of one loop, and the threads that help with them.
class Team {
 public:
  Team(Index tasks, const std::function<void(Index)>& task) : tasks_(tasks), task_(&task) {}

  void run(int helpers) {
    if (helpers > 0 && ThreadBudget::is_pooled()) {
      run_in_pool(helpers);
    } else {
      run_with_new_threads(helpers);
    }
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  // Only this thread hears the host, so it goes on polling while it waits.

  void run_with_new_threads(int helpers) {
    attempt([&] {
      start_helpers(helpers);
      take_tasks(helpers > 0);
      for (const std::future<void>& helper : helpers_) {
        while (helper.wait_for(kBetweenIdlePolls) == std::future_status::timeout)
          poll_cancellation();
      }
    });
    helpers_.clear();
  }

  // The whole pool starts, since OpenMP ends the threads that a smaller team leaves over.
  void run_in_pool(int helpers) {
    std::atomic<int> finished = 0;
#pragma omp parallel num_threads(ThreadBudget::threads())
    {
      if (omp_get_thread_num() <= helpers) attempt([&] { take_tasks(true); });
      ++finished;
      if (omp_get_thread_num() == 0) {
        attempt([&] {
          for (; finished < omp_get_num_threads(); std::this_thread::yield()) poll_cancellation();
        });
      }
    }
  }

  template <class Action>
  void attempt(const Action& action) {
    const StopWhen stop(stopped_);
    try {
      action();
    } catch (...) {
      if (!stopped_.exchange(true)) failure_ = std::current_exception();
    }
  }

  void start_helpers(int count) {
    try {
      while (std::ssize(helpers_) < count && next_ + 1 < tasks_) {
        helpers_.push_back(std::async(std::launch::async, [this] { attempt([&] { help(); }); }));
      }
    } catch (const std::system_error&) {
      // The system has no more threads to give, and the results do not depend on their number.
    }
  }

  void help() {
    use_all_openmp_places();
    // For a BLAS that is built on OpenMP.
    omp_set_num_threads(1);
    take_tasks(true);
  }

  void take_tasks(bool beside_others) {
    std::optional<ThreadBudget> alone;
    if (beside_others) alone.emplace(1);
    for (Index i = next_++; i < tasks_; i = next_++) {
      poll_cancellation();
      (*task_)(i);
    }
  }

  Index tasks_;
  const std::function<void(Index)>* task_;
  std::atomic<Index> next_ = 0;
  std::atomic<bool> stopped_ = false;
  std::exception_ptr failure_;
  std::vector<std::future<void>> helpers_;
};

}  // namespace

int default_thread_count() {
  const bool host_fills_the_cores = omp_get_active_level() >= omp_get_max_active_levels();
  const int wanted = host_openmp_threads > 0 ? host_openmp_threads : omp_get_max_threads();
  return host_fills_the_cores ? 1 : std::min(wanted, omp_get_thread_limit());
}

void run_on_threads(int threads, Index tasks, const std::function<void(Index)>& task) {
  const SerialBlas serial;
  const BlasBuffers for_helpers(static_cast<int>(std::min<Index>(threads, tasks)) - 1);
  Team(tasks, task).run(for_helpers.count());
}

ThreadBudget::ThreadBudget(int threads, bool are_pooled)
    : threads_(threads), are_pooled_(are_pooled), outer_(std::exchange(innermost_budget, this)) {}

ThreadBudget::~ThreadBudget() { innermost_budget = outer_; }

int ThreadBudget::threads() { return innermost_budget == nullptr ? 1 : innermost_budget->threads_; }

bool ThreadBudget::is_pooled() {
  return innermost_budget != nullptr && innermost_budget->are_pooled_;
}

// A BLAS that is built on OpenMP takes its number of threads from there.
SerialBlas::SerialBlas() : is_outermost_(host_openmp_threads == 0) {
  if (!is_outermost_) return;
  host_openmp_threads = omp_get_max_threads();
  omp_set_num_threads(1);
  if (!blas_has_own_threads()) return;
  BlasRequests& requests = blas_requests();
  const std::scoped_lock lock(requests.mutex);
  if (requests.count++ > 0) return;
  requests.host_setting = openblas_get_num_threads();
  openblas_set_num_threads(1);
}

SerialBlas::~SerialBlas() {
  if (!is_outermost_) return;
  omp_set_num_threads(std::exchange(host_openmp_threads, 0));
  if (!blas_has_own_threads()) return;
  BlasRequests& requests = blas_requests();
  const std::scoped_lock lock(requests.mutex);
  if (--requests.count == 0) openblas_set_num_threads(requests.host_setting);
}

}  // namespace rightmost::detail
