#pragma once

#include <cstddef>
#include <cstring>
#include <exception>
#include <optional>
#include <span>
#include <type_traits>
#include <vector>

#include "models/scalar.hpp"

namespace rightmost::detail {

/// A half-open range of rows.
struct RowRange {
  Index first = 0;
  Index last = 0;

  [[nodiscard]] bool contains(Index row) const { return row >= first && row < last; }
  [[nodiscard]] Index size() const { return last - first; }
  bool operator==(const RowRange&) const = default;
};

/// A group of MPI ranks, or by default this process alone, which needs no MPI at all. Every
/// operation but rank() and size() is collective.
class Communicator {
 public:
  Communicator() = default;
  /// From MPI_Comm_c2f of a communicator that outlives this object.
  explicit Communicator(int handle);

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] std::optional<int> handle() const { return handle_; }
  /// This rank's even share of `count` rows.
  [[nodiscard]] RowRange share_of(Index count) const {
    return {count * rank_ / size_, count * (rank_ + 1) / size_};
  }

  void sum(std::span<double> values) const;
  [[nodiscard]] double max(double value) const;

  /// The records of all ranks, in the order of the ranks.
  template <class Record>
  [[nodiscard]] std::vector<Record> all_gather(std::vector<Record> own) const {
    static_assert(std::is_trivially_copyable_v<Record>);
    if (size_ == 1) return own;
    const std::vector<std::byte> bytes = all_gather(own.data(), own.size(), sizeof(Record));
    std::vector<Record> all(bytes.size() / sizeof(Record));
    if (!all.empty()) std::memcpy(static_cast<void*>(all.data()), bytes.data(), bytes.size());
    return all;
  }

  /// If any rank has a failure, throws that of the lowest such rank on all of them.
  void agree_on(const std::exception_ptr& failure) const;

  /// Runs `action`, which must not communicate, and throws on all ranks if it throws on any.
  template <class Action>
  void together(Action&& action) const {
    std::exception_ptr failure;
    try {
      action();
    } catch (...) {
      failure = std::current_exception();
    }
    agree_on(failure);
  }

 private:
  [[nodiscard]] std::vector<std::byte> all_gather(const void* records, std::size_t count,
                                                  std::size_t record_size) const;

  std::optional<int> handle_;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace rightmost::detail
