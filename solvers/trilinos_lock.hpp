#pragma once

#include <memory>
#include <optional>

#include "solvers/threads.hpp"

namespace rightmost::detail {

/// Kokkos, Teuchos and their timers keep global state, so one thread at a time may make, use or
/// destroy the types of models/tpetra. A thread may take the lock again. Kokkos gets the threads of
/// the holder's budget.
class TrilinosLock {
 public:
  /// Polls while it waits.
  TrilinosLock();
  ~TrilinosLock();
  TrilinosLock(const TrilinosLock&) = delete;
  TrilinosLock& operator=(const TrilinosLock&) = delete;

 private:
  std::optional<ThreadBudget> pool_;
};

[[nodiscard]] inline TrilinosLock lock_trilinos() { return {}; }

/// Never waits: if another thread holds the lock, that thread destroys the object when it lets go.
/// The holder may itself be waiting for something that the caller has, such as Python's GIL.
void destroy_under_trilinos_lock(std::shared_ptr<void> object);

}  // namespace rightmost::detail
