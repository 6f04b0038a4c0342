#include "solvers/parallel.hpp"

#include <algorithm>
#include <chrono>

namespace rightmost::detail {
namespace {

/// A round this short is not worth a checkpoint, nor the wait for its slowest chunk.
constexpr double kShortRoundSeconds = 1;

struct Record {
  Index point;
  PointResult result;
  Bounds bounds;
  std::uint8_t marks;
};

void exchange(const Communicator& ranks, const std::vector<std::span<const Index>>& own_chunks,
              MapState& map) {
  if (ranks.size() == 1) return;
  std::vector<Record> own;
  for (const auto chunk : own_chunks) {
    for (const Index point : chunk)
      own.push_back({point, map.points[point], map.bounds[point], map.marks[point]});
  }
  for (const Record& record : ranks.all_gather(std::move(own))) {
    map.points[record.point] = record.result;
    map.bounds[record.point] = record.bounds;
    map.marks[record.point] = record.marks;
  }
}

}  // namespace

int Execution::thread_count() const { return threads > 0 ? threads : default_thread_count(); }

void Execution::run(const std::function<void()>& action) const {
  const ThreadBudget budget(thread_count());
  run_cancellably(progress, ranks, action);
}

void Execution::check_in(double done) const {
  if (progress) note_progress(done);
  poll_cancellation(ranks);
}

bool Pace::keep_going() {
  if (done_) note_progress(*done_);
  poll_cancellation();
  return true;
}

void for_each_chunk(const Execution& execution, Index count, Index chunk,
                    const std::function<void(Index, Index)>& work) {
  run_apart(execution.ranks, [&] {
    run_on_threads(execution.thread_count(), (count + chunk - 1) / chunk,
                   [&](Index i) { work(i * chunk, std::min(count, (i + 1) * chunk)); });
  });
}

Index chunk_length(Index count, Index longest) {
  return std::min(std::max<Index>(count / 16, 16), longest);
}

void solve_points(const Execution& execution, std::span<const Index> points, Index longest_chunk,
                  MapState& map, const std::function<void(std::span<const Index>, Pace&)>& work) {
  solve_chunks(execution, points, chunk_length(std::ssize(points), longest_chunk), map, work);
}

void solve_chunks(const Execution& execution, std::span<const Index> points, Index length,
                  MapState& map, const std::function<void(std::span<const Index>, Pace&)>& work) {
  const Index count = std::ssize(points);
  const Index chunks = (count + length - 1) / length;
  const Communicator& ranks = execution.ranks;
  // Ranks take turns at the chunks, so a costly region of the grid falls on all of them. They meet
  // after each round, for milestones.
  const auto shortest = static_cast<Index>(4 * ranks.size() * ranks.max(execution.thread_count()));
  for (Index first = 0, round = shortest; first < chunks;) {
    const auto began = std::chrono::steady_clock::now();
    std::vector<std::span<const Index>> own;
    for (Index i = first + ranks.rank(); i < std::min(chunks, first + round); i += ranks.size()) {
      own.push_back(points.subspan(i * length, std::min(length, count - i * length)));
    }
    const auto solve_chunk = [&](Index i) {
      const double done =
          static_cast<double>(own[i].data() - points.data()) / static_cast<double>(count);
      Pace pace(execution.progress ? std::optional(done) : std::nullopt);
      work(own[i], pace);
    };
    try {
      run_apart(ranks,
                [&] { run_on_threads(execution.thread_count(), std::ssize(own), solve_chunk); });
    } catch (...) {
      exchange(ranks, own, map);
      throw;
    }
    exchange(ranks, own, map);
    if (execution.milestone) execution.milestone(map);
    first += round;
    // In a longer round, less time is lost waiting for the slowest.
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - began;
    if (first < chunks && round < 128 * shortest && ranks.max(taken.count()) < kShortRoundSeconds)
      round *= 2;
  }
}

}  // namespace rightmost::detail
