#pragma once

#include <optional>
#include <vector>

#include "solvers/kernels/point_kernels.hpp"
#include "solvers/pra/reduced_pencil.hpp"

namespace rightmost::detail {

/// One branch of a projected pencil at the next few points of a path, from PencilKernel.
class PencilBatch {
 public:
  /// Iterates at `point` and those after it, from the pair's vector and with its factors.
  /// `allowed_error` adds to the pencil's tolerance.
  void run(const ReducedPencil& pencil, const FactoredPair& from, const PointValues& path,
           Index point, double allowed_error, int lanes = widest_lanes());
  void clear() { end_ = first_; }
  [[nodiscard]] bool holds(Index point) const { return first_ <= point && point < end_; }
  /// Moves the pair to a point that it holds, if the iteration has converged there.
  bool take(Index point, FactoredPair& pair) const;

 private:
  void weigh_members(const ProjectedFamily& space, const PointValues& path);

  Index first_ = 0;
  Index end_ = 0;
  std::vector<PencilKernel::Member> members_;
  Matrix steady_;
  PointTable weights_, scratch_, pairs_;
};

}  // namespace rightmost::detail
