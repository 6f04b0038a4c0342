#include "models/communicator.hpp"

#include <mpi.h>

#include <new>
#include <numeric>
#include <string>

#include "rightmost/error.hpp"

namespace rightmost::detail {
namespace {

constexpr char kInputTag = 'i';
constexpr char kCancelledTag = 'c';
constexpr char kMemoryTag = 'm';
constexpr char kOtherTag = 'o';

/// A tag for the type of the exception, then its message.
std::string describe(const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const InputError& error) {
    return kInputTag + std::string(error.what());
  } catch (const Cancelled&) {
    return {kCancelledTag};
  } catch (const std::bad_alloc&) {
    return {kMemoryTag};
  } catch (const std::exception& error) {
    return kOtherTag + std::string(error.what());
  } catch (...) {
    return kOtherTag + std::string("unknown exception");
  }
}

}  // namespace

Communicator::Communicator(int handle) {
  int started = 0;
  MPI_Initialized(&started);
  if (started == 0) throw InputError("", "a communicator was given, but MPI is not initialized");
  MPI_Comm_size(MPI_Comm_f2c(handle), &size_);
  MPI_Comm_rank(MPI_Comm_f2c(handle), &rank_);
  if (size_ > 1) handle_ = handle;
}

void Communicator::sum(std::span<double> values) const {
  if (!handle_) return;
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM,
                MPI_Comm_f2c(*handle_));
}

double Communicator::max(double value) const {
  if (handle_) MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, MPI_Comm_f2c(*handle_));
  return value;
}

std::vector<std::byte> Communicator::all_gather(const void* records, std::size_t count,
                                                std::size_t record_size) const {
  MPI_Comm comm = MPI_Comm_f2c(handle_.value_or(0));
  const int own = static_cast<int>(count);
  std::vector<int> counts(size_);
  MPI_Allgather(&own, 1, MPI_INT, counts.data(), 1, MPI_INT, comm);
  std::vector<int> offsets(size_);
  std::exclusive_scan(counts.begin(), counts.end(), offsets.begin(), 0);
  std::vector<std::byte> bytes(static_cast<std::size_t>(offsets.back() + counts.back()) *
                               record_size);
  MPI_Datatype record = MPI_DATATYPE_NULL;
  MPI_Type_contiguous(static_cast<int>(record_size), MPI_BYTE, &record);
  MPI_Type_commit(&record);
  MPI_Allgatherv(records, own, record, bytes.data(), counts.data(), offsets.data(), record, comm);
  MPI_Type_free(&record);
  return bytes;
}

void Communicator::agree_on(const std::exception_ptr& failure) const {
  const int culprit = size_ - static_cast<int>(max(failure ? size_ - rank_ : 0));
  if (culprit == size_) return;
  const std::string own = rank_ == culprit ? describe(failure) : "";
  const std::vector<char> text = all_gather(std::vector<char>(own.begin(), own.end()));
  if (rank_ == culprit) std::rethrow_exception(failure);
  const std::string message(text.begin() + 1, text.end());
  if (text.front() == kInputTag) throw InputError("", message);
  if (text.front() == kCancelledTag) throw Cancelled();
  if (text.front() == kMemoryTag) throw std::bad_alloc();
  throw std::runtime_error(message);
}

}  // namespace rightmost::detail
