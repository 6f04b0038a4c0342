#include <chrono>
#include <cstdlib>
#include <iostream>
#include <new>
#include <sstream>
#include <thread>

#include "plugin/cli/commands.hpp"
#include "rightmost/error.hpp"

namespace {

using rightmost::cli::MpiSession;

/// For a failure that the other ranks may not know of. If they all have it, rank 0 speaks first.
int fail_alone(const MpiSession& mpi, const char* message) {
  if (mpi.rank() > 0) std::this_thread::sleep_for(std::chrono::seconds(3));
  std::cerr << "error: " << message << '\n';
  mpi.abort(1);
  return 1;
}

int run_program(int argc, char** argv) {
  const MpiSession mpi;
  std::ostringstream unheard;
  std::ostream& out = mpi.rank() == 0 ? std::cout : unheard;
  std::ostream& err = mpi.rank() == 0 ? std::cerr : unheard;
  try {
    const auto parsed = rightmost::cli::parse_arguments(argc, argv, out, err);
    if (const int* status = std::get_if<int>(&parsed)) return *status;
    return rightmost::cli::run_command(std::get<rightmost::cli::Arguments>(parsed), mpi);
  } catch (const rightmost::InputError& error) {
    err << "error: " << error.what() << '\n';
    return 2;
  } catch (const rightmost::Cancelled& error) {
    err << "error: " << error.what() << '\n';
    return 1;
  } catch (const std::bad_alloc&) {
    return fail_alone(mpi, "out of memory");
  } catch (const std::exception& error) {
    return fail_alone(mpi, error.what());
  }
}

}  // namespace

int main(int argc, char** argv) {
  rightmost::cli::keep_freed_memory();
  const int status = run_program(argc, argv);
  // All is written. A normal exit would wait for a step of LAPACK that the run has left behind.
  if (rightmost::cli::stop_signal() != 0) std::_Exit(status);
  return status;
}
