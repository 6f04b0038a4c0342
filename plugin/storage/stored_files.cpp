#include "plugin/storage/stored_files.hpp"

#include "plugin/output/atomic_file.hpp"
#include "plugin/storage/word_file.hpp"

namespace rightmost::detail {
namespace {

constexpr FileKind kSubspace{"RMSUBSPC", "subspace", 1};
constexpr FileKind kCheckpoint{"RMCHKPNT", "checkpoint", 2};
constexpr unsigned kMarksShift = 8;

void put_subspace(WordWriter& file, const SubspaceData& subspace) {
  file.put(subspace.fingerprint);
  file.put(subspace.rows);
  file.put(subspace.basis.size());
  for (const double value : subspace.basis) file.put_real(value);
}

SubspaceData get_subspace(WordReader& file, const std::filesystem::path& path) {
  SubspaceData subspace;
  subspace.place = path.string();
  subspace.fingerprint = file.get();
  subspace.rows = static_cast<Index>(file.get());
  subspace.basis.resize(file.get_count(1));
  for (double& value : subspace.basis) value = file.get_real();
  if (!subspace.basis.empty() &&
      (subspace.rows <= 0 || std::ssize(subspace.basis) % subspace.rows != 0)) {
    file.fail("the file is damaged");
  }
  return subspace;
}

}  // namespace

void write_subspace(const std::filesystem::path& path, const SubspaceData& subspace) {
  write_atomically(path, [&](std::ostream& stream) {
    WordWriter file(stream, kSubspace);
    put_subspace(file, subspace);
    file.finish();
  });
}

SubspaceData read_subspace(const std::filesystem::path& path) {
  WordReader file(path, kSubspace);
  return get_subspace(file, path);
}

void write_checkpoint(const std::filesystem::path& path, std::uint64_t fingerprint,
                      const MapState& map, const SubspaceData& subspace) {
  write_atomically(path, [&](std::ostream& stream) {
    WordWriter file(stream, kCheckpoint);
    file.put(fingerprint);
    file.put(map.points.size());
    for (std::size_t i = 0; i < map.points.size(); ++i) {
      const PointResult& point = map.points[i];
      file.put(static_cast<std::uint64_t>(point.status) | std::uint64_t{map.marks[i]}
                                                              << kMarksShift);
      if ((map.marks[i] & kAnswered) == 0) continue;
      const auto [lower, upper] = map.bounds[i];
      for (const double value : {point.real, point.imag, point.residual, lower, upper})
        file.put_real(value);
    }
    put_subspace(file, subspace);
    file.finish();
  });
}

SubspaceData read_checkpoint(const std::filesystem::path& path, std::uint64_t fingerprint,
                             MapState& map) {
  WordReader file(path, kCheckpoint);
  if (file.get() != fingerprint || file.get_count(1) != map.points.size()) {
    file.fail(
        "this checkpoint belongs to another study: the model, the points, the target, or the "
        "solver's tolerance, nodes or verify differ; name another file to start afresh");
  }
  for (std::size_t i = 0; i < map.points.size(); ++i) {
    const std::uint64_t state = file.get();
    const auto marks = static_cast<std::uint8_t>(state >> kMarksShift);
    const auto status = static_cast<Status>(state & 3U);
    if ((marks & kAnswered) == 0) continue;
    const PointResult point{file.get_real(), file.get_real(), file.get_real(), status};
    const bool has_bounds = file.version() >= 2;
    const Bounds bounds = has_bounds ? Bounds{file.get_real(), file.get_real()} : Bounds();
    // A failed point gets another try, perhaps with more iterations.
    if (status >= Status::failed) continue;
    map.points[i] = point;
    map.marks[i] = marks;
    map.bounds[i] = bounds;
    ++map.summary.resumed;
    if (has_bounds) continue;
    // Version 1 proved nothing, so its answer is a proposal that is still to be certified.
    map.points[i].status = Status::converged;
    map.set(static_cast<Index>(i), kCounted, false);
  }
  return get_subspace(file, path);
}

}  // namespace rightmost::detail
