#include "models/roll_call.hpp"

#include <mpi.h>

namespace rightmost::detail {

// The request lives from one call to the next, which the analyzer cannot follow.
// NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker)
void RollCall::answer(bool working, bool failed) {
  answers_ = {working ? 1 : 0, failed ? 1 : 0};
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(MPI_IN_PLACE, answers_.data(), 2, MPI_INT, MPI_MAX, MPI_Comm_f2c(handle_),
                 &request);
  request_ = MPI_Request_c2f(request);
}
// NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker)

bool RollCall::is_complete() {
  if (!request_) return true;
  MPI_Request request = MPI_Request_f2c(*request_);
  int complete = 0;
  MPI_Test(&request, &complete, MPI_STATUS_IGNORE);
  if (complete == 0) return false;
  request_.reset();
  any_working_ = answers_[0] != 0;
  any_failed_ = any_failed_ || answers_[1] != 0;
  return true;
}

bool RollCall::another_has_failed() {
  if (is_complete() && !any_failed_) answer(true, false);
  return any_failed_;
}

bool RollCall::wait_for_all(const std::function<bool()>& has_failed) {
  while (true) {
    const bool failed = has_failed();
    if (!is_complete()) continue;
    if (!any_working_) return any_failed_;
    answer(false, failed);
  }
}

}  // namespace rightmost::detail
