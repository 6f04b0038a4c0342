#pragma once

#include "yaml/files/archives.hpp"
#include "yaml/files/saved_value.hpp"

namespace rightmost::detail {

/// Whether all members are NumPy arrays.
bool is_npz(const ZipArchive& archive);

/// The arrays of numpy.savez, or the matrix of scipy.sparse.save_npz. The archive must outlive it.
SavedValue open_npz(const ZipArchive& archive);

}  // namespace rightmost::detail
