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

/// Makes the first SIGINT or SIGTERM a request to stop. A second one ends the process.
void catch_stop_signals();
/// The number of that signal, or 0.
int stop_signal();

}  // namespace rightmost::cli
