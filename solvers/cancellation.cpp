#include "solvers/cancellation.hpp"

#include <ctime>
#include <exception>
#include <new>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "models/roll_call.hpp"

namespace rightmost::detail {
namespace {

/// Carries a thread out of its work, past the handlers for numerical failures.
struct Unwinding {};

/// What the calling thread knows of its run.
struct Caller {
  const Progress* progress = nullptr;
  bool has_other_ranks = false;
  double done = 0;
  /// What `progress` has thrown.
  std::exception_ptr cause = nullptr;
  long last_tick = -1;
};

/// What the polls of one thread attend to.
struct Attention {
  Caller* caller = nullptr;
  const StopWhen* stop = nullptr;
  /// Set inside run_apart().
  RollCall* roll_call = nullptr;
};

thread_local Attention attention;

class AttendTo {
 public:
  explicit AttendTo(const Attention& inner) : outer_(std::exchange(attention, inner)) {}
  ~AttendTo() { attention = outer_; }
  AttendTo(const AttendTo&) = delete;
  AttendTo& operator=(const AttendTo&) = delete;

 private:
  Attention outer_;
};

/// Changes every few milliseconds, and is several times cheaper to read than the exact time.
long clock_tick() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
  return now.tv_nsec;
}

/// Asks the host, at most once in a tick. Returns whether it was time to.
bool ask_host(Caller& caller) {
  const long tick = clock_tick();
  if (std::exchange(caller.last_tick, tick) == tick) return false;
  if (caller.cause || !*caller.progress) return true;
  // The host may use the library in its callback.
  const AttendTo nothing({});
  try {
    (*caller.progress)(caller.done);
  } catch (...) {
    caller.cause = std::current_exception();
  }
  return true;
}

bool host_has_cancelled() {
  if (attention.caller == nullptr) return false;
  ask_host(*attention.caller);
  return attention.caller->cause != nullptr;
}

}  // namespace

void poll_cancellation() {
  const auto [caller, stop, roll_call] = attention;
  if (stop != nullptr && stop->is_due()) throw Unwinding();
  if (caller == nullptr) return;
  if (ask_host(*caller) && roll_call != nullptr && roll_call->another_has_failed())
    throw Unwinding();
  if (caller->cause && (!caller->has_other_ranks || roll_call != nullptr)) throw Unwinding();
}

void poll_cancellation(const Communicator& ranks) {
  if (ranks.size() == 1) return poll_cancellation();
  if (ranks.max(host_has_cancelled() ? 1 : 0) > 0) throw Unwinding();
}

void run_cancellably(const Progress& progress, const Communicator& ranks,
                     const std::function<void()>& action) {
  Caller caller{&progress, ranks.size() > 1};
  try {
    const AttendTo run({&caller, nullptr, nullptr});
    action();
  } catch (const Unwinding&) {
    // One of the ranks has the cause.
  } catch (const std::runtime_error& error) {
    // Kokkos has no type of exception for this.
    if (std::string_view(error.what()).find("failed to allocate") != std::string_view::npos)
      throw std::bad_alloc();
    throw;
  }
  ranks.agree_on(caller.cause);
}

void note_progress(double done) {
  if (attention.caller != nullptr) attention.caller->done = done;
}

void run_apart(const Communicator& ranks, const std::function<void()>& action) {
  if (ranks.size() == 1 || attention.roll_call != nullptr) return action();
  RollCall roll_call(ranks);
  std::exception_ptr failure;
  bool finished = false;
  try {
    const AttendTo apart({attention.caller, attention.stop, &roll_call});
    action();
    finished = true;
  } catch (const Unwinding&) {
    // Cancelled, or stopped by the failure of another rank.
  } catch (...) {
    failure = std::current_exception();
  }
  if (!roll_call.wait_for_all([&] { return !finished || host_has_cancelled(); })) return;
  ranks.agree_on(failure);
  throw Unwinding();
}

void run_on_rows(const Communicator& ranks, const Communicator& row_ranks,
                 const std::function<void()>& action) {
  if (row_ranks.size() > 1) return action();
  // All ranks meet the same numerical failure, and each needs it with its type.
  std::exception_ptr failure;
  run_apart(ranks, [&] {
    try {
      action();
    } catch (const std::exception&) {
      failure = std::current_exception();
    }
  });
  if (failure) std::rethrow_exception(failure);
}

StopWhen::StopWhen(const std::atomic<bool>& stopped)
    : stopped_(&stopped), outer_(std::exchange(attention.stop, this)) {}

StopWhen::~StopWhen() { attention.stop = outer_; }

}  // namespace rightmost::detail
