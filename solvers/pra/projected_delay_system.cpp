#include <algorithm>

#include "solvers/dense/low_rank.hpp"
#include "solvers/pra/projected_problem.hpp"
#include "solvers/roots/collocation.hpp"
#include "solvers/roots/null_vectors.hpp"
#include "solvers/roots/slow_modes.hpp"

namespace rightmost::detail {
namespace {

class ProjectedDelaySystem final : public ProjectedProblem {
 public:
  ProjectedDelaySystem(const ProjectedFamily& space, double tolerance)
      : space_(&space), tolerance_(tolerance) {}

  RitzPairs solve(std::span<const double> values, const RitzPairs& previous) override {
    if (!previous.empty()) guesses_.clear();
    for (const RitzPair& pair : previous) guesses_.push_back(pair.value);
    return find_roots(values) ? leading_pairs(values) : RitzPairs();
  }

  RitzPairs refine(std::span<const double> values, std::span<const RitzPair> previous) override {
    guesses_.clear();
    for (const RitzPair& pair : previous) guesses_.push_back(pair.value);
    if (!assemble(values)) return {};
    form_.reset(UncertainSystem(normal_.system));
    search_.start(form_, guesses_);
    if (search_.found().roots().size() != previous.size()) return {};
    search_.leading_roots(guesses_);
    return leading_pairs(values);
  }

  std::optional<RitzPair> follow(const PointValues& path, Index point) override {
    const std::span<const double> values = path.at(point);
    if (guesses_.empty() || !find_roots(values)) return std::nullopt;
    return pair_at(values, guesses_.front());
  }

  void keep_following(const RitzPairs& /*kept*/) override {}

 private:
  /// The wanted root and two guards.
  static constexpr std::size_t kCandidates = 3;
  /// The mesh of the prediction, and the phase over the delay up to which it resolves a root.
  static constexpr int kDegree = 12;
  static constexpr double kResolvedPhase = kDegree / 2.0;

  RitzPairs leading_pairs(std::span<const double> values) {
    RitzPairs pairs;
    for (const Complex root : guesses_) {
      if (pairs.size() < kCandidates) pairs.push_back(pair_at(values, root));
    }
    return pairs;
  }

  bool assemble(std::span<const double> values) {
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
      normal_ = normal_form(system_);
    } catch (const IllPosed&) {
      return false;
    }
    return true;
  }

  [[nodiscard]] Matrix slowest_mode() const {
    const Matrix& state = system_.taps[0].state;
    return symmetric_eigensystem(state + state.transpose()).vectors.leftCols(1);
  }

  /// The rightmost root of the system on the span of the last leading vector. Newton's method from
  /// the last root can end on another branch when a gain or a delay takes a large step; this
  /// cannot.
  [[nodiscard]] std::vector<Complex> predicted_root() const {
    // A part of the vector below this share moves the prediction little.
    constexpr double kModeError = 0.1;
    const Matrix mode =
        leading_vector_.size() > 0 ? real_basis(leading_vector_, kModeError) : slowest_mode();
    DelaySystem reduced = system_;
    for (auto& tap : reduced.taps) {
      tap.state = mode.transpose() * tap.state * mode;
      if (tap.rate.size() == 0) continue;
      // An exact identity spares the collocation a generalized eigenproblem.
      tap.rate = (-tap.rate).isIdentity(0) ? Matrix(-Matrix::Identity(mode.cols(), mode.cols()))
                                           : Matrix(mode.transpose() * tap.rate * mode);
    }
    return collocation_roots(reduced, kDegree, 0, 1);
  }

  /// Leaves the leading roots in `guesses_`, and says whether a count confirms the first.
  bool find_roots(std::span<const double> values) {
    // The part of the tolerance that the reduced problem may use up.
    constexpr double kShareOfTolerance = 0.1;
    // A count that needs more samples meets a crowded edge, and would not end soon.
    constexpr Index kMostSamples = 30'000;
    if (!assemble(values)) return false;
    // The prediction stands in for the last wanted root, unless the mesh cannot see as far as that.
    const std::vector<Complex> predicted = predicted_root();
    const bool in_sight =
        !guesses_.empty() && guesses_[0].imag() * system_.longest_delay() < kResolvedPhase;
    if (!predicted.empty() && in_sight) guesses_.erase(guesses_.begin());
    guesses_.insert(guesses_.begin(), predicted.begin(), predicted.end());
    if (normal_.is_explicit()) {
      if (auto roots = slow_modes_.leading_roots(normal_.system, guesses_); !roots.empty()) {
        guesses_ = std::move(roots);
        return true;
      }
    }
    form_.reset(UncertainSystem(normal_.system));
    search_.start(form_, guesses_);
    const SearchOutcome outcome = search_.find_rightmost(
        {.tolerance = kShareOfTolerance * tolerance_, .max_samples = kMostSamples},
        [&](double line, double height) { return collocation_guesses(system_, line, height); });
    search_.leading_roots(guesses_);
    return outcome == SearchOutcome::complete && !guesses_.empty();
  }

  RitzPair pair_at(std::span<const double> values, Complex root) {
    system_.evaluate(root, characteristic_);
    const ComplexVector vector = null_vectors(characteristic_).right;
    if (root == guesses_.front()) leading_vector_ = vector;
    return {root, vector, space_->family().weights(values, root),
            (system_.taps[0].rate * vector).norm()};
  }

  const ProjectedFamily* space_;
  double tolerance_;
  DelaySystem system_;
  NormalForm normal_;
  SlowModeSearch slow_modes_;
  MatrixForm form_;
  RootSearch search_;
  std::vector<Complex> guesses_;
  ComplexMatrix characteristic_;
  ComplexVector leading_vector_;
};

}  // namespace

ProjectionFactory delay_projections(double tolerance) {
  return [tolerance](const ProjectedFamily& space) {
    return std::make_unique<ProjectedDelaySystem>(space, tolerance);
  };
}

}  // namespace rightmost::detail
