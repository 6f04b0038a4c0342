#pragma once

#include <span>
#include <vector>

#include "models/subsystems.hpp"
#include "rightmost/results.hpp"
#include "solvers/options.hpp"

namespace rightmost::detail {

/// The wanted end of the finite spectrum at one point.
struct SpectrumEdge {
  /// Best first, in the upper half plane. Only the first is sure to be refined.
  std::vector<Complex> values;
  double residual = kInfinity;
  /// False if a value that may lead is too ill-conditioned to be found twice.
  bool settled = false;

  [[nodiscard]] PointResult result() const;
};

/// Searches the whole edge of the spectrum of a sparse matrix problem at single points, for each
/// subsystem by itself: by LAPACK if it is small enough, else by a scan. The values that may lead
/// are then found again on the sparse matrices, which an infinite one does not survive.
class Survey {
 public:
  /// The model must hold all its rows, and the target is not `dominant`.
  Survey(const Model& model, const Target& target, double tolerance);

  /// The cost of a point, as the cube of the order of a matrix that takes LAPACK as long.
  [[nodiscard]] double work() const { return work_; }
  /// Several threads may call it.
  [[nodiscard]] SpectrumEdge edge(std::span<const double> values) const;

 private:
  std::vector<Subsystem> subsystems_;
  Target target_;
  double tolerance_;
  double work_ = 0;
};

}  // namespace rightmost::detail
