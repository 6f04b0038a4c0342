#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <span>

#include "models/dense.hpp"
#include "solvers/methods/plan.hpp"
#include "solvers/parallel.hpp"
#include "solvers/problem.hpp"

namespace rightmost::detail {

class SharedSpaceMethod;

/// Makes maps of one problem by the method that suits it. Search spaces and factorizations stay
/// from map to map, so a map at a nearby design is cheap.
class MapSolver {
 public:
  /// Throws InputError if the problem cannot be solved as asked.
  MapSolver(Problem problem, const Communicator& ranks)
      : MapSolver(std::move(problem), ranks, std::chrono::steady_clock::now()) {}
  ~MapSolver();
  MapSolver(const MapSolver&) = delete;
  MapSolver& operator=(const MapSolver&) = delete;

  /// With the fixed parameters folded into the model.
  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] Method method() const { return plan_.proposer; }
  [[nodiscard]] std::vector<std::string> describe_plan() const;
  /// Why a map takes long that is now at work with that method, and what would shorten it.
  [[nodiscard]] std::string explain_effort(std::string_view method) const;
  /// The logarithms of the scaling of the states in problem(); empty if there is none.
  [[nodiscard]] const std::vector<double>& state_logs() const { return state_logs_; }
  /// Null unless the roots can be counted, and the model has delays or is solved by `track`.
  [[nodiscard]] const PreparedModel* roots() const;
  /// The ranks that share the rows of long vectors.
  [[nodiscard]] Communicator row_ranks() const;

  /// Why some points will fail; empty if the model is defined at all.
  [[nodiscard]] const std::string& why_undefined() const { return why_undefined_; }
  /// Throws InputError if at this design no point is defined, or a delay is negative.
  void set_design(std::span<const double> design);

  /// Completes `map`. If the run is cancelled, the map keeps what was finished.
  void solve(const Execution& execution, MapState& map);

  [[nodiscard]] bool has_search_space() const {
    return method() != Method::track && method() != Method::pointwise && method() != Method::follow;
  }
  /// The length of the vectors of the search space; 0 without one.
  [[nodiscard]] Index subspace_rows();
  /// The basis of the search space; empty for a method without one.
  [[nodiscard]] Matrix subspace();
  /// Throws InputError, naming `place`, if the method has no space of that many rows.
  void start_from(const Matrix& basis, const std::string& place);

 private:
  MapSolver(Problem problem, const Communicator& ranks,
            std::chrono::steady_clock::time_point start);

  /// The part that works on long vectors; made on first use, under lock_trilinos().
  SharedSpaceMethod& sparse();
  void answer_points(const Execution& execution, MapState& map);
  /// Gives the points that the certificate leaves failed another proposal, from `pointwise`.
  void solve_untracked(const Execution& execution, MapState& map);

  std::vector<double> state_logs_;
  std::string why_undefined_;
  std::unique_ptr<PreparedModel> roots_;
  Problem problem_;
  Communicator ranks_;
  Plan plan_;
  /// The first map counts the time for the forms and the plan.
  double preparing_seconds_;
  std::unique_ptr<SharedSpaceMethod> sparse_;
};

/// Fails the points that are set aside, and fills in the counts and statistics of the summary.
void summarize(const ParameterSet& parameters, MapState& map);

}  // namespace rightmost::detail
