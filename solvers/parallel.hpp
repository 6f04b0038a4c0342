#pragma once

#include <atomic>
#include <functional>
#include <span>

#include "models/communicator.hpp"
#include "solvers/map_state.hpp"

namespace rightmost::detail {

/// What a run may use, and how it keeps in touch with its caller.
struct Execution {
  /// For each rank; 0 leaves the choice to OpenMP.
  int threads = 0;
  /// The ranks that share out the points.
  Communicator ranks;
  /// Called now and then on the calling thread with the share of the current pass that is done.
  /// It cancels the run by throwing.
  std::function<void(double)> progress;
  /// Called on all ranks together when they agree on the map so far.
  std::function<void(const MapState&)> milestone;

  [[nodiscard]] int thread_count() const;
  /// Reports progress on all ranks together, so that a cancellation reaches them all.
  void check_in(double done) const;
  /// For work that this rank does by itself.
  [[nodiscard]] Execution alone() const { return {threads, {}, nullptr, nullptr}; }
};

/// Lets the work on a chunk of points notice that the run is ending.
class Pace {
 public:
  /// `reporter` is null except on the calling thread.
  Pace(const Execution* reporter, const std::atomic<bool>& stopped, double done)
      : reporter_(reporter), stopped_(&stopped), done_(done) {}
  /// Call before each point.
  bool keep_going();

 private:
  const Execution* reporter_;
  const std::atomic<bool>* stopped_;
  double done_;
};

/// Calls `work(first, last)` on consecutive ranges of `chunk` indices that cover [0, count), on
/// the threads of this rank. The first exception stops the loop and is rethrown.
void for_each_chunk(const Execution& execution, Index count, Index chunk,
                    const std::function<void(Index, Index)>& work);

/// Long enough for warm starts to pay, and short enough to share out `count` points.
Index chunk_length(Index count, Index longest);

/// Deals out chunks of at most `longest_chunk` of the points to ranks and threads. `work` writes
/// its results and marks to the map, and all ranks receive them, even if the loop ends early. The
/// chunks do not depend on the number of threads or ranks, so neither do the results.
void solve_points(const Execution& execution, std::span<const Index> points, Index longest_chunk,
                  MapState& map, const std::function<void(std::span<const Index>, Pace&)>& work);

/// Sets the number of threads of OpenBLAS while it lives. They would fight those of the point
/// loops, which therefore hold it at one.
class BlasThreads {
 public:
  explicit BlasThreads(int threads);
  ~BlasThreads();
  BlasThreads(const BlasThreads&) = delete;
  BlasThreads& operator=(const BlasThreads&) = delete;

 private:
  int threads_;
};

}  // namespace rightmost::detail
