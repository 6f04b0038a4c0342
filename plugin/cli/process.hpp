#pragma once

#include <optional>

namespace rightmost::cli {

/// Starts MPI only under a launcher, because that takes longer than most studies.
class MpiSession {
 public:
  MpiSession();
  ~MpiSession();
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;

  [[nodiscard]] std::optional<int> communicator() const { return communicator_; }
  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  /// Ends all ranks, which may be waiting for this one.
  void abort(int status) const;

 private:
  std::optional<int> communicator_;
  int rank_ = 0;
  int size_ = 1;
};

/// Has the C library reuse the memory of long vectors, which it would hand back to the system and
/// fault in again at each step. The library leaves this choice to its host.
void keep_freed_memory();

/// From here on, SIGINT and SIGTERM end the process with the status 128 plus their number.
void catch_stop_signals();
/// Once this has been asked, there are results to lose: the first signal only makes it false, and a
/// second one ends the process.
bool keep_working();
/// The number of that first signal, or 0.
int stop_signal();

}  // namespace rightmost::cli
