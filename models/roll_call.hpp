#pragma once

#include <array>
#include <functional>
#include <optional>

#include "models/communicator.hpp"

namespace rightmost::detail {

/// Lets ranks that work apart learn of each other's failure without waiting. It is a chain of
/// non-blocking reductions, so no other collective may come between its first use and the end of
/// wait_for_all(), which every rank must call.
class RollCall {
 public:
  explicit RollCall(const Communicator& ranks) : handle_(ranks.handle().value_or(0)) {}
  RollCall(const RollCall&) = delete;
  RollCall& operator=(const RollCall&) = delete;

  /// For a rank that is still at work, and asks again and again.
  bool another_has_failed();
  /// For a rank that has ended its work. Returns whether any has failed.
  bool wait_for_all(const std::function<bool()>& has_failed);

 private:
  void answer(bool working, bool failed);
  /// Whether all ranks have answered.
  bool is_complete();

  int handle_;
  /// MPI_Request_c2f of the reduction under way.
  std::optional<int> request_;
  /// Whether a rank is working, and whether one has failed. MPI owns them during a reduction.
  std::array<int, 2> answers_{};
  bool any_working_ = true;
  bool any_failed_ = false;
};

}  // namespace rightmost::detail
