#pragma once

#include <filesystem>

#include "plugin/access.hpp"

namespace rightmost::detail {

void write_subspace(const std::filesystem::path& path, const SubspaceData& subspace);
SubspaceData read_subspace(const std::filesystem::path& path);

/// `subspace` may be empty.
void write_checkpoint(const std::filesystem::path& path, std::uint64_t fingerprint,
                      const MapState& map, const SubspaceData& subspace);
/// Fills `map`, and returns the subspace that was stored with it. Throws InputError if the file is
/// damaged or belongs to another study.
SubspaceData read_checkpoint(const std::filesystem::path& path, std::uint64_t fingerprint,
                             MapState& map);

}  // namespace rightmost::detail
