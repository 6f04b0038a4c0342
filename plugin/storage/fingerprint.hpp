#pragma once

#include <cstdint>

#include "solvers/problem.hpp"

namespace rightmost::detail {

// Stored files hold these, so for a given study they must stay the same in every release and on
// any number of ranks. Both take the problem as it was read, and are collective.

/// Of the matrices alone: what a subspace is tied to.
std::uint64_t matrix_fingerprint(const Model& model, const Communicator& ranks);
/// Of everything that decides the answers: what a checkpoint is tied to.
std::uint64_t study_fingerprint(const Problem& problem, const Communicator& ranks);

}  // namespace rightmost::detail
