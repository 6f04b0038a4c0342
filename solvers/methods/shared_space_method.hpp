#pragma once

#include <memory>
#include <optional>

#include "solvers/methods/plan.hpp"
#include "solvers/methods/spot_check.hpp"

namespace rightmost::detail {

/// A method that works on long vectors, with all that it keeps between maps: one of the PRA
/// variants under the guard of spot checks, or `pointwise` on a large problem.
class SharedSpaceMethod {
 public:
  /// `problem` and `roots` must outlive it; `roots` is null if the system cannot be counted.
  SharedSpaceMethod(const Problem& problem, const Plan& plan, const PreparedModel* roots,
                    const Communicator& row_ranks);

  void solve(const Execution& execution, MapState& map);

  /// The method `pointwise` on the points without an answer.
  void solve_one_by_one(const Execution& execution, MapState& map) {
    solve_sparse_points(sparse_, execution, map);
  }
  /// Adds eigenvectors of roots that the certificate found and the space lacked, for later maps.
  void take_in_repairs(const MapState& map);

  [[nodiscard]] Index subspace_rows() const { return loop_->space().family().layout.rows(); }
  [[nodiscard]] Matrix subspace() const;
  void start_from(const Matrix& basis, const std::string& place);

 private:
  /// Null unless the method has a search space made of the model's own vectors.
  [[nodiscard]] GreedyPra* loop() const { return generator_ ? nullptr : loop_.get(); }

  /// Whether the first spot checks show that `follow` will do better than a shared space.
  bool prefers_following(const Execution& execution, const MapState& map);
  void guard(const Execution& execution, MapState& map);
  void solve_failures(const Execution& execution, MapState& map);

  SparseProblem sparse_;
  Plan plan_;
  std::optional<Generator> generator_;
  std::unique_ptr<GreedyPra> loop_;
  SpotCheck spot_check_;
};

}  // namespace rightmost::detail
