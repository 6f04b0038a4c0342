#include "plugin/cli/process.hpp"

#include <mpi.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>
#include <cstdlib>

namespace rightmost::cli {
namespace {

std::atomic<int> received_signal = 0;

void note_signal(int number) { received_signal = number; }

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

void catch_stop_signals() {
  struct sigaction action {};
  action.sa_handler = note_signal;
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
}

int stop_signal() { return received_signal; }

}  // namespace rightmost::cli
