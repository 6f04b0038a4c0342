#include "solvers/pencil/survey.hpp"

#include <algorithm>
#include <optional>

#include "models/balancing.hpp"
#include "solvers/cutoffs.hpp"
#include "solvers/linear/preconditioners.hpp"
#include "solvers/pencil/edge_scan.hpp"
#include "solvers/pencil/nearby_modes.hpp"
#include "solvers/pencil/whole_spectrum.hpp"

namespace rightmost::detail {
namespace {

/// How many eigenvalues a survey reports.
constexpr std::size_t kMostAtEdge = 16;
/// Two computations of a well-conditioned eigenvalue agree to this share, and far better.
constexpr double kSameValue = 1e-5;

Model without_drift(const Model& model, std::span<const double> values) {
  // A shorter chain has no room for much growth.
  constexpr int kShortChain = 8;
  return balanced(model,
                  model.size > kShortChain ? balancing_logs(model, values) : std::vector<double>());
}

/// A subsystem at a point, in its natural units.
struct ScaledPencil {
  ScaledPencil(const Model& model, std::span<const double> values)
      : units(natural_units({model, values})), pencil(in_units(model, units), values) {}

  Units units;
  SparsePencil pencil;
};

/// Nothing if the search fails. Throws SingularMatrix.
std::optional<std::vector<RoughValue>> rough_values(const Model& subsystem,
                                                    std::span<const double> values,
                                                    const Target& target) {
  const Model model = without_drift(subsystem, values);
  const std::vector<int> columns = mass_columns(model);
  if (std::ssize(columns) > kLargestWholeSpectrum) {
    const ScaledPencil scaled(model, values);
    return scan_edge(scaled.pencil, scaled.units.rate, target);
  }
  if (model.has_identity_mass()) return all_eigenvalues(SparsePencil(model, values).state);
  const ScaledPencil scaled(model, values);
  return finite_eigenvalues(scaled.pencil, scaled.units.rate, columns);
}

std::optional<PencilMode> find_again(const SparsePencil& pencil, const RoughValue& rough,
                                     double tolerance) {
  // The matrix is zero, or its entries cancel.
  if (rough.error == 0) return PencilMode{rough.value, {}, {}, 0, 0};
  const double size = modulus(rough.value);
  const NearbyModes near =
      modes_near(pencil, {rough.value}, 1e-9 * size + rough.error, tolerance, 0);
  if (near.modes.empty()) return std::nullopt;
  const PencilMode& mode = near.modes[0];
  const double moved = modulus(mode.value - rough.value);
  const bool same = rough.possibly_infinite ? moved + 100 * mode.error <= 100 * kSameValue * size
                                            : moved <= kSameValue * size + 1e3 * rough.error;
  return same ? std::optional(mode) : std::nullopt;
}

struct Candidate {
  RoughValue rough;
  std::size_t subsystem;
};

/// Empty if the pencil is singular or a search fails.
std::vector<Candidate> candidates_of(const std::vector<Subsystem>& subsystems,
                                     std::span<const double> values, const Target& target) {
  std::vector<Candidate> all;
  try {
    for (std::size_t i = 0; i < subsystems.size(); ++i) {
      const auto found = rough_values(subsystems[i].model, values, target);
      if (!found) return {};
      for (const RoughValue& rough : *found) {
        if (!is_finite(rough.value)) return {};
        all.push_back({rough, i});
      }
    }
  } catch (const SingularMatrix&) {
    return {};
  }
  return all;
}

}  // namespace

PointResult SpectrumEdge::result() const {
  if (values.empty()) return {};
  return {values[0].real(), values[0].imag(), residual,
          settled ? Status::converged : Status::failed};
}

Survey::Survey(const Model& model, const Target& target, double tolerance)
    : subsystems_(split_into_subsystems(model)), target_(target), tolerance_(tolerance) {
  // Setting up a subsystem of any size takes about as long as LAPACK does at this order.
  constexpr double kOrderOfOverhead = 30;
  for (const Subsystem& subsystem : subsystems_) {
    const auto order =
        std::min<Index>(std::ssize(mass_columns(subsystem.model)), kLargestWholeSpectrum);
    work_ += std::pow(static_cast<double>(order) + kOrderOfOverhead, 3);
  }
}

SpectrumEdge Survey::edge(std::span<const double> values) const {
  std::vector<Candidate> all = candidates_of(subsystems_, values, target_);
  const auto hope = [&](const Candidate& candidate) {
    return target_.merit(candidate.rough.value) + candidate.rough.error;
  };
  std::stable_sort(all.begin(), all.end(),
                   [&](const Candidate& a, const Candidate& b) { return hope(a) > hope(b); });

  std::vector<std::optional<ScaledPencil>> scaled(subsystems_.size());
  const auto refine = [&](const Candidate& candidate) {
    auto& own = scaled[candidate.subsystem];
    if (!own) own.emplace(without_drift(subsystems_[candidate.subsystem].model, values), values);
    return find_again(own->pencil, candidate.rough, tolerance_);
  };
  SpectrumEdge edge{{}, kInfinity, true};
  std::optional<Complex> best;
  for (const Candidate& candidate : all) {
    // A gain below the tolerance is a tie.
    const bool may_lead =
        edge.settled &&
        (!best || hope(candidate) > target_.merit(*best) + tolerance_ * modulus(*best));
    const auto mode = may_lead ? refine(candidate) : std::nullopt;
    if (!mode && candidate.rough.possibly_infinite) continue;
    if (!mode && may_lead) edge.settled = false;
    edge.values.push_back(mode ? mode->value : candidate.rough.value);
    if (!mode || (best && target_.merit(mode->value) <= target_.merit(*best))) continue;
    best = mode->value;
    edge.residual = mode->residual;
    std::swap(edge.values.front(), edge.values.back());
  }
  if (edge.values.empty()) return {};
  std::stable_sort(edge.values.begin() + 1, edge.values.end(),
                   [&](Complex a, Complex b) { return target_.merit(a) > target_.merit(b); });
  edge.values.resize(std::min(edge.values.size(), kMostAtEdge));
  return edge;
}

}  // namespace rightmost::detail
