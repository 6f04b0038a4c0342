#include "solvers/parallel.hpp"

#include <omp.h>

#include <algorithm>
#include <chrono>
#include <exception>
#include <mutex>
#include <set>
#include <thread>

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
  return requests;
}

/// The OpenMP build of OpenBLAS knows when it is inside a parallel loop.
bool blas_has_own_threads() {
  return openblas_get_parallel != nullptr && openblas_get_parallel() == 1;
}

std::exception_ptr run_threads(const Execution& execution, Index tasks, std::atomic<bool>& stopped,
                               const std::function<void(Index)>& task) {
  const int team = static_cast<int>(std::clamp<Index>(tasks, 1, execution.thread_count()));
  const BlasThreads serial(1);
  std::exception_ptr failure;
  const auto attempt = [&](Index i) {
    try {
      if (!stopped) task(i);
    } catch (...) {
      if (!stopped.exchange(true)) failure = std::current_exception();
    }
  };
  // Kokkos may be called from a single thread, but not from a parallel region.
  if (team == 1) {
    for (Index i = 0; i < tasks; ++i) attempt(i);
  } else {
#pragma omp parallel for schedule(dynamic) num_threads(team)
    for (Index i = 0; i < tasks; ++i) attempt(i);
  }
  return failure;
}

struct Record {
  Index point;
  PointResult result;
  std::uint8_t marks;
};

void exchange(const Communicator& ranks, const std::vector<std::span<const Index>>& own_chunks,
              MapState& map) {
  if (ranks.size() == 1) return;
  std::vector<Record> own;
  for (const auto chunk : own_chunks) {
    for (const Index point : chunk) own.push_back({point, map.points[point], map.marks[point]});
  }
  for (const Record& record : ranks.all_gather(std::move(own))) {
    map.points[record.point] = record.result;
    map.marks[record.point] = record.marks;
  }
}

}  // namespace

int Execution::thread_count() const { return threads > 0 ? threads : omp_get_max_threads(); }

void Execution::check_in(double done) const {
  ranks.together([&] {
    if (progress) progress(done);
  });
}

bool Pace::keep_going() {
  if (reporter_ != nullptr && reporter_->progress) reporter_->progress(done_);
  return !stopped_->load(std::memory_order_relaxed);
}

void for_each_chunk(const Execution& execution, Index count, Index chunk,
                    const std::function<void(Index, Index)>& work) {
  std::atomic<bool> stopped = false;
  const auto failure = run_threads(execution, (count + chunk - 1) / chunk, stopped, [&](Index i) {
    work(i * chunk, std::min(count, (i + 1) * chunk));
  });
  if (failure) std::rethrow_exception(failure);
}

Index chunk_length(Index count, Index longest) {
  return std::min(std::max<Index>(count / 16, 16), longest);
}

void solve_points(const Execution& execution, std::span<const Index> points, Index longest_chunk,
                  MapState& map, const std::function<void(std::span<const Index>, Pace&)>& work) {
  const Index count = std::ssize(points);
  const Index length = chunk_length(count, longest_chunk);
  const Index chunks = (count + length - 1) / length;
  const Communicator& ranks = execution.ranks;
  const auto caller = std::this_thread::get_id();
  // Ranks take turns at the chunks, so a costly region of the grid falls on all of them. They meet
  // after each round, for milestones.
  const auto shortest = static_cast<Index>(64 * ranks.size() * ranks.max(execution.thread_count()));
  for (Index first = 0, round = shortest; first < chunks;) {
    const auto began = std::chrono::steady_clock::now();
    std::vector<std::span<const Index>> own;
    for (Index i = first + ranks.rank(); i < std::min(chunks, first + round); i += ranks.size()) {
      own.push_back(points.subspan(i * length, std::min(length, count - i * length)));
    }
    std::atomic<bool> stopped = false;
    const auto failure = run_threads(execution, std::ssize(own), stopped, [&](Index i) {
      const auto done = static_cast<double>(own[i].data() - points.data());
      Pace pace(std::this_thread::get_id() == caller ? &execution : nullptr, stopped,
                done / static_cast<double>(count));
      work(own[i], pace);
    });
    exchange(ranks, own, map);
    ranks.agree_on(failure);
    if (execution.milestone) execution.milestone(map);
    first += round;
    // In a longer round, less time is lost waiting for the slowest.
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - began;
    if (first < chunks && round < 8 * shortest && ranks.max(taken.count()) < 0.3) round *= 2;
  }
}

BlasThreads::BlasThreads(int threads) : threads_(threads) {
  if (!blas_has_own_threads()) return;
  BlasRequests& requests = blas_requests();
  const std::scoped_lock lock(requests.mutex);
  if (requests.threads.empty()) requests.host_setting = openblas_get_num_threads();
  requests.threads.insert(threads);
  openblas_set_num_threads(*requests.threads.begin());
}

BlasThreads::~BlasThreads() {
  if (!blas_has_own_threads()) return;
  BlasRequests& requests = blas_requests();
  const std::scoped_lock lock(requests.mutex);
  requests.threads.erase(requests.threads.find(threads_));
  openblas_set_num_threads(requests.threads.empty() ? requests.host_setting
                                                    : *requests.threads.begin());
}

}  // namespace rightmost::detail
