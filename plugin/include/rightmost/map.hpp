#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <iosfwd>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "rightmost/results.hpp"
#include "rightmost/study.hpp"

namespace rightmost {

namespace detail {
struct MapData;
struct SubspaceData;
}  // namespace detail

/// What a run may use.
struct RunOptions {
  /// For each rank; 0 leaves the choice to OpenMP.
  int threads = 0;
  /// MPI_Comm_c2f of the ranks that work together. They must all make the same calls, and all get
  /// the whole result. Unset, the process works alone and MPI is not touched.
  std::optional<int> communicator;
  /// Called on the calling thread, at most 50 times a second, with the share of the current pass
  /// over the points that is done. Returning false cancels the call, which throws Cancelled.
  std::function<bool(double)> progress;
  /// Makes a cancelled map() return with its unfinished points failed, and a cancelled optimize()
  /// with the best design so far, instead of throwing. If the map at that design takes more than a
  /// moment, its points are failed, and the evaluation is that of the search.
  bool keep_if_cancelled = false;
};

/// The search space of a finished map, with which a map of the same matrices starts sooner.
class Subspace {
 public:
  /// Throws InputError if the file is not a whole subspace file.
  static Subspace load(const std::filesystem::path& path);
  /// The file appears whole or not at all.
  void save(const std::filesystem::path& path) const;
  [[nodiscard]] std::int64_t dimension() const;

 private:
  friend struct detail::Access;
  Subspace() = default;

  std::shared_ptr<const detail::SubspaceData> data_;
};

struct MapOptions : RunOptions {
  /// Where to keep the finished points. If the file exists, the run resumes from it.
  std::filesystem::path checkpoint;
  double checkpoint_seconds = 60;
  std::optional<Subspace> start;
  /// Whether Map::subspace() is wanted. A method without a search space is then refused.
  bool keep_subspace = false;
  /// Called at most once, on the calling thread, when the run turns out to take long: with a
  /// forecast, the reason and what to change.
  std::function<void(const std::string&)> on_slow_run = {};
};

/// What is proven of the largest `real` among the points of a map.
struct WorstCase {
  Bounds bounds;
  /// Stable if every point is, and unstable if any is.
  Verdict verdict = Verdict::undecided;
};

/// Columns that follow the usual ones of a CSV map, in this order.
struct ExtraColumns {
  /// `lower` and `upper`.
  bool bounds = false;
  /// `x_rest` for each unknown `x` of nonlinear equations.
  bool equilibrium = false;
};

/// The wanted eigenvalue at every point of a study.
class Map {
 public:
  /// The parameters that vary.
  [[nodiscard]] const std::vector<std::string>& parameter_names() const;
  /// Their values at a point.
  [[nodiscard]] std::vector<double> parameters(std::int64_t point) const;
  /// The length of each axis. Uncertain parameters share one, and so do scattered points.
  [[nodiscard]] std::vector<std::int64_t> shape() const;
  /// In grid order: the last axis runs fastest.
  [[nodiscard]] const std::vector<PointResult>& points() const;
  /// In the same order.
  [[nodiscard]] const std::vector<Bounds>& bounds() const;
  /// What the bounds at a point say. It is undecided for any target but `rightmost`.
  [[nodiscard]] Verdict verdict(std::int64_t point) const;
  [[nodiscard]] WorstCase worst_case() const;
  /// The unknowns of nonlinear equations. Other models have none.
  [[nodiscard]] const std::vector<std::string>& equilibrium_names() const;
  /// Their values at the equilibrium about which a point was linearized; NaN where it has none.
  [[nodiscard]] std::vector<double> equilibrium(std::int64_t point) const;
  [[nodiscard]] const Summary& summary() const;
  /// Set if MapOptions::keep_subspace was.
  [[nodiscard]] std::optional<Subspace> subspace() const;

  void write_csv(std::ostream& stream) const;
  void write_csv(std::ostream& stream, ExtraColumns extra) const;
  [[nodiscard]] std::string summary_json() const;
  /// A few lines for people: the counts, the stable share, and the best and the worst point.
  [[nodiscard]] std::string summary_text() const;
  /// A page with charts that needs no other file. For a small system over two ranges it also
  /// proves cells and the boundary between the points, which can take a few seconds.
  [[nodiscard]] std::string report_html() const;

 private:
  friend struct detail::Access;
  Map() = default;

  std::shared_ptr<const detail::MapData> data_;
};

/// How a study was understood.
struct Description {
  std::int64_t states = 0;
  std::int64_t points = 0;
  std::string method;
  std::vector<std::string> varying;
  std::vector<std::string> design;
  std::vector<std::string> notes;
  /// A line for each fixed value, matrix, formula and file: its place, and what was read there.
  std::vector<std::string> inputs = {};
  /// What proves the answers of `method`, and what takes over where that fails: a line for each.
  std::vector<std::string> plan = {};
};

/// Reads and checks a study without solving it.
Description check(const Study& study);

/// Design variables are held at their start.
Map map(const Study& study, const MapOptions& options = {});

/// All roots with real part at least `right_of` of a study with one point, rightmost first.
std::vector<CharacteristicRoot> roots(const Study& study, double right_of);
/// Those with imaginary part up to `below_imag`, also where the half plane has infinitely many.
std::vector<CharacteristicRoot> roots(const Study& study, double right_of, double below_imag);

/// A page with a chart of what roots() gave.
std::string report_html(const std::vector<CharacteristicRoot>& roots, double right_of);
std::string report_html(const std::vector<CharacteristicRoot>& roots, double right_of,
                        double below_imag);

/// "verified", "converged" or "failed".
const char* to_string(Status status);
/// "stable", "unstable", "marginal" or "undecided".
const char* to_string(Verdict verdict);

}  // namespace rightmost
