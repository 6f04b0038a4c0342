#pragma once

#include "plugin/cli/arguments.hpp"
#include "plugin/cli/process.hpp"

namespace rightmost::cli {

/// Runs the command and returns its exit status. Only rank 0 writes.
int run_command(const Arguments& arguments, const MpiSession& mpi);

}  // namespace rightmost::cli
