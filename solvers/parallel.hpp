#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <span>

#include "models/communicator.hpp"
#include "solvers/cancellation.hpp"
#include "solvers/map_state.hpp"
#include "solvers/threads.hpp"

namespace rightmost::detail {

/// What a run may use, and how it keeps in touch with its caller.
struct Execution {
  /// For each rank; 0 leaves the choice to OpenMP.
  int threads = 0;
  /// The ranks that share out the points.
  Communicator ranks;
  /// Called now and then on the calling thread, by the polls inside run().
  Progress progress;
  /// Called on all ranks together when they agree on the map so far.
  std::function<void(const MapState&)> milestone;

  [[nodiscard]] int thread_count() const;
  /// Does `action`, on all ranks, as a run that `progress` can cancel.
  void run(const std::function<void()>& action) const;
  /// Reports progress on all ranks together, so that a cancellation reaches them all.
  void check_in(double done) const;
  /// For work that this rank does by itself.
  [[nodiscard]] Execution alone() const { return {threads, {}, nullptr, nullptr}; }
};

/// Reports how far the pass has come when a chunk of points is at work.
class Pace {
 public:
  /// Without `done`, the chunk is part of a pass that reports for itself.
  explicit Pace(std::optional<double> done) : done_(done) {}
  /// Call before each point. It polls, so it returns true or throws.
  bool keep_going();

 private:
  std::optional<double> done_;
};

/// Calls `work(first, last)` on consecutive ranges of `chunk` indices that cover [0, count), on
/// the threads of this rank. The first exception stops the loop and is rethrown on all ranks,
/// which must all make this call unless they are working apart.
void for_each_chunk(const Execution& execution, Index count, Index chunk,
                    const std::function<void(Index, Index)>& work);

/// Long enough for warm starts to pay, and short enough to share out `count` points.
Index chunk_length(Index count, Index longest);

/// Deals out chunks of at most `longest_chunk` of the points to ranks and threads. `work` writes
/// its results and marks to the map, and all ranks receive them, even if the loop ends early. The
/// chunks do not depend on the number of threads or ranks, so neither do the results.
void solve_points(const Execution& execution, std::span<const Index> points, Index longest_chunk,
                  MapState& map, const std::function<void(std::span<const Index>, Pace&)>& work);
/// The same with chunks of that length, however few they are.
void solve_chunks(const Execution& execution, std::span<const Index> points, Index length,
                  MapState& map, const std::function<void(std::span<const Index>, Pace&)>& work);

}  // namespace rightmost::detail
