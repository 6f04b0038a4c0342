#include "plugin/cli/process.hpp"

#include <mpi.h>
#include <sys/auxv.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>
#include <cstdint>
#include <cstdlib>
#include <ctime>
#include <string_view>

#include "solvers/blas_memory.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace rightmost::cli {
namespace {

constexpr int kStatusOfSignal = 128;

std::atomic<bool> has_work_to_keep = false;
std::atomic<int> received_signal = 0;
std::atomic<std::int64_t> received_milliseconds = 0;

void handle_stop_signal(int number) {
  // `timeout` and some launchers send one request twice: to the process, and to its group.
  constexpr std::int64_t kEchoMilliseconds = 200;
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC, &time);
  const std::int64_t now = time.tv_sec * 1000 + time.tv_nsec / 1'000'000;
  std::int64_t first = 0;
  if (has_work_to_keep && received_milliseconds.compare_exchange_strong(first, now)) {
    received_signal = number;
  } else if (!has_work_to_keep || now - first > kEchoMilliseconds) {
    std::_Exit(kStatusOfSignal + number);
  }
}

/// When it is loaded, OpenBLAS starts a thread for each core. One that gets no memory tries again
/// for ever, and the process can never exit. Only the environment prevents this, and it cannot be
/// changed before the C library has started, so under a limit the program starts anew.
void restart_without_blas_threads(int /*count*/, char** arguments, char** environment) {
  if (!detail::memory_is_limited()) return;
  static std::array<char, 23> setting{"OPENBLAS_NUM_THREADS=1"};
  constexpr std::size_t kMostVariables = 8192;
  static std::array<char*, kMostVariables> changed{setting.data()};
  std::size_t count = 1;
  for (char** variable = environment; *variable != nullptr; ++variable) {
    const std::string_view entry = *variable;
    if (entry == setting.data() || count + 1 == kMostVariables) return;
    if (!entry.starts_with("OPENBLAS_NUM_THREADS=")) changed[count++] = *variable;
  }
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the vector holds an address as a number.
  execve(reinterpret_cast<const char*>(getauxval(AT_EXECFN)), arguments, changed.data());
}

/// The loader calls this before it initializes any library.
[[gnu::used, gnu::section(".preinit_array")]] const auto kBeforeLibraries =
    &restart_without_blas_threads;

bool under_launcher() {
  constexpr std::array kVariables{"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "PMI_SIZE"};
  return std::any_of(kVariables.begin(), kVariables.end(),
                     [](const char* name) { return std::getenv(name) != nullptr; });
}

}  // namespace

MpiSession::MpiSession() {
  if (!under_launcher()) return;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
  communicator_ = MPI_Comm_c2f(MPI_COMM_WORLD);
}

MpiSession::~MpiSession() {
  if (!communicator_) return;
  // A launcher ends the job when one rank exits with an error, and rank 0 may still be writing.
  MPI_Barrier(MPI_COMM_WORLD);
  MPI_Finalize();
}

void MpiSession::abort(int status) const {
  if (size_ > 1) MPI_Abort(MPI_COMM_WORLD, status);
}

void keep_freed_memory() {
#ifdef __GLIBC__
  // The most that glibc would raise these to by itself.
  constexpr int kLargestFromHeap = 32 << 20;
  mallopt(M_MMAP_THRESHOLD, kLargestFromHeap);
  mallopt(M_TRIM_THRESHOLD, 2 * kLargestFromHeap);
#endif
}

void catch_stop_signals() {
  struct sigaction action {};
  action.sa_handler = handle_stop_signal;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
}

bool keep_working() {
  has_work_to_keep = true;
  return received_signal == 0;
}

int stop_signal() { return received_signal; }

}  // namespace rightmost::cli
