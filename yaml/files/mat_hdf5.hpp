#pragma once

#include <string>

#include "yaml/files/stored_matrix.hpp"

namespace rightmost::detail {

/// Reads a matrix from a MATLAB file of version 7.3, which is HDF5. matio would stop at the first
/// variable that it does not know.
StoredMatrix read_hdf5_mat_file(const std::string& file, const std::string& selector,
                                const std::string& place);

}  // namespace rightmost::detail
