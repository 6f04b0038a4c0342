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
#include <set>
#include <system_error>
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

/// The setting is global to the process, so concurrent runs get the least that any asks for.
struct BlasRequests {
  std::mutex mutex;
  std::multiset<int> threads;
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

enum class BlasThreading { none, own, openmp };

BlasThreading blas_threading() {
  return static_cast<BlasThreading>(openblas_get_parallel == nullptr ? 0 : openblas_get_parallel());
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
    attempt([&] {
      start_helpers(helpers);
      take_tasks();
      // Only this thread hears the host, so it goes on polling while it waits.
      for (const std::future<void>& helper : helpers_) {
        while (helper.wait_for(kBetweenIdlePolls) == std::future_status::timeout)
          poll_cancellation();
      }
    });
    helpers_.clear();
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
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
    take_tasks();
  }

  void take_tasks() {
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
  return host_fills_the_cores ? 1 : std::min(omp_get_max_threads(), omp_get_thread_limit());
}

void run_on_threads(int threads, Index tasks, const std::function<void(Index)>& task) {
  const BlasThreads serial(1);
  const BlasBuffers for_helpers(static_cast<int>(std::min<Index>(threads, tasks)) - 1);
  Team(tasks, task).run(for_helpers.count());
}

BlasThreads::BlasThreads(int threads)
    : threads_(threads > 1 && memory_is_limited() ? 1 : threads),
      openmp_setting_(omp_get_max_threads()) {
  if (blas_threading() == BlasThreading::openmp) omp_set_num_threads(threads_);
  if (blas_threading() != BlasThreading::own) return;
  BlasRequests& requests = blas_requests();
  const std::scoped_lock lock(requests.mutex);
  if (requests.threads.empty()) requests.host_setting = openblas_get_num_threads();
  requests.threads.insert(threads_);
  openblas_set_num_threads(*requests.threads.begin());
}

BlasThreads::~BlasThreads() {
  if (blas_threading() == BlasThreading::openmp) omp_set_num_threads(openmp_setting_);
  if (blas_threading() != BlasThreading::own) return;
  BlasRequests& requests = blas_requests();
  const std::scoped_lock lock(requests.mutex);
  requests.threads.erase(requests.threads.find(threads_));
  openblas_set_num_threads(requests.threads.empty() ? requests.host_setting
                                                    : *requests.threads.begin());
}

}  // namespace rightmost::detail
