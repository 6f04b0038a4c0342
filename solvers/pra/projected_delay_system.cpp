#include <algorithm>

#include "solvers/pra/projected_problem.hpp"
#include "solvers/roots/null_vectors.hpp"
#include "solvers/roots/subsystem_solver.hpp"

namespace rightmost::detail {
namespace {

class ProjectedDelaySystem final : public ProjectedProblem {
 public:
  ProjectedDelaySystem(const ProjectedFamily& space, double tolerance)
      : space_(&space), tolerance_(tolerance) {}

  RitzPairs survey(std::span<const double> values, const RitzPairs& previous) override {
    if (!previous.empty()) guesses_.clear();
    for (const RitzPair& pair : previous) guesses_.push_back(pair.value);
    return solve(values) ? leading_pairs(values) : RitzPairs();
  }

  RitzPairs refine(std::span<const double> values, std::span<const RitzPair> previous) override {
    guesses_.clear();
    for (const RitzPair& pair : previous) guesses_.push_back(pair.value);
    if (!start(values) || search_.found().roots().size() != previous.size()) return {};
    search_.leading_roots(guesses_);
    return leading_pairs(values);
  }

  std::optional<RitzPair> follow(std::span<const double> values) override {
    if (guesses_.empty() || !solve(values)) return std::nullopt;
    return pair_at(values, guesses_.front());
  }

  void keep_following(const RitzPairs& /*kept*/) override {}

 private:
  static constexpr std::size_t kCandidates = 3;

  RitzPairs leading_pairs(std::span<const double> values) {
    RitzPairs pairs;
    for (const Complex root : guesses_) {
      if (pairs.size() < kCandidates) pairs.push_back(pair_at(values, root));
    }
    return pairs;
  }

  /// Sets up the system at a point, and refines the guesses.
  bool start(std::span<const double> values) {
    const AffineFamily& family = space_->family();
    system_ = DelaySystem(space_->dimension());
    for (Index i = 0; i < family.count(); ++i) {
      const auto& member = family.members[i];
      const double weight = member.coefficient(values);
      if (weight == 0) continue;
      Matrix& target = system_.slot(member.delay(values), member.derivative);
      if (member.op) {
        target += weight * space_->projected(i);
      } else {
        target.diagonal().array() += weight;
      }
    }
    try {
      form_.reset(normal_form(system_));
    } catch (const IllPosed&) {
      return false;
    }
    search_.start(form_, guesses_);
    return true;
  }

  /// Leaves the leading roots in `guesses_`, and says whether a count confirms the first.
  bool solve(std::span<const double> values) {
    if (!start(values)) return false;
    const SearchOutcome outcome = search_.find_rightmost(
        {.tolerance = 0.1 * tolerance_, .max_samples = 30'000},
        [&](double line, double height) { return collocation_guesses(system_, line, height); });
    search_.leading_roots(guesses_);
    return outcome == SearchOutcome::complete && !guesses_.empty();
  }

  RitzPair pair_at(std::span<const double> values, Complex root) {
    system_.evaluate(root, characteristic_);
    const ComplexVector vector = null_vectors(characteristic_).right;
    return {root, vector, space_->family().weights(values, root),
            (system_.taps[0].rate * vector).norm()};
  }

  const ProjectedFamily* space_;
  double tolerance_;
  DelaySystem system_;
  MatrixForm form_;
  RootSearch search_;
  std::vector<Complex> guesses_;
  ComplexMatrix characteristic_;
};

}  // namespace

ProjectionFactory delay_projections(double tolerance) {
  return [tolerance](const ProjectedFamily& space) {
    return std::make_unique<ProjectedDelaySystem>(space, tolerance);
  };
}

}  // namespace rightmost::detail
