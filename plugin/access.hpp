#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "models/formulas/reading.hpp"
#include "rightmost/map.hpp"
#include "solvers/parallel.hpp"
#include "solvers/problem.hpp"

namespace rightmost::detail {

struct Plane;

struct SubspaceData {
  /// Of the matrices of the model.
  std::uint64_t fingerprint = 0;
  Index rows = 0;
  /// Column after column.
  std::vector<double> basis;
  /// The file it came from, for messages.
  std::string place;
};

/// A Verdict as people are told it, from best to worst. Where nothing bounds the abscissa from
/// above, a point is unproven and not undecided. The charts take these numbers.
enum class Label : std::uint8_t { stable, marginal, unproven, undecided, unstable };
inline constexpr std::size_t kLabels = 5;

struct MapData {
  [[nodiscard]] Verdict verdict(Index point) const;
  [[nodiscard]] Label label(Index point) const;

  ParameterSet parameters;
  std::vector<std::string> varying_names;
  /// Whether `real` is the spectral abscissa, so that its sign says what is stable.
  bool shows_stability = true;
  MapState state;
  std::optional<Subspace> subspace;
  FormulaReading formulas;
  std::vector<std::string> equilibrium_names;
  /// What the report proves between the points; null if it proves nothing.
  std::shared_ptr<const Plane> plane;
};

/// The one door into the private parts of the public classes.
struct Access {
  static const Document& document(const Study& study) { return *study.document_; }
  static Document& own_document(Study& study) { return study.own_document(); }
  static const auto& data(const rightmost::Matrix& matrix) { return matrix.stored_; }
  static const SubspaceData& data(const Subspace& subspace) { return *subspace.data_; }
  static const MapData& data(const Map& map) { return *map.data_; }
  static Subspace make_subspace(SubspaceData data);
  static Map make_map(const Problem& problem, const FormulaReading& formulas, MapState state,
                      std::optional<Subspace> subspace = {},
                      std::shared_ptr<const Plane> plane = {});
};

/// Throws InputError unless the set has a point of this number.
void check_point(const ParameterSet& parameters, std::int64_t point);

/// Begins a call on all ranks. Throws InputError if the options make no sense.
Execution make_execution(const RunOptions& options);

}  // namespace rightmost::detail
