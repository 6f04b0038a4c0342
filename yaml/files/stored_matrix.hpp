#pragma once

#include <vector>

#include "models/sparse_matrix.hpp"

namespace rightmost::detail {

/// A matrix of any shape, from a file or from the caller.
struct StoredMatrix {
  int rows = 0;
  int columns = 0;
  std::vector<SparseMatrix::Entry> entries;
};

}  // namespace rightmost::detail
