// The reduced problems of a family without delays. A few branches of eigenvalues are continued from
// point to point. First-order perturbation theory predicts them all,
//
//   s(w) = -y^T A(w) x / y^T B(w) x   with the vectors x and y of an earlier point,
//
// and only those that may be the wanted one are iterated on.

#include <algorithm>

#include "solvers/dense/low_rank.hpp"
#include "solvers/pra/convergence_test.hpp"
#include "solvers/pra/pencil_batch.hpp"
#include "solvers/pra/projected_problem.hpp"

namespace rightmost::detail {
namespace {

/// A prediction may be off by this share of the way that it has moved, and of the value itself.
constexpr double kErrorPerMove = 0.5;
constexpr double kErrorPerValue = 1e-8;
/// A branch that is behind is iterated on until its error is this share of the gap. With
/// kUsualCondition, that holds until the gap has shrunk to a hundredth.
constexpr double kErrorPerGap = 1e-4;
/// A value has kept its branch if the next prediction is this many times as far as its own.
constexpr double kClearlyNearest = 4;
/// Relative to the value: what the iteration leaves, and the gap below which two are one double.
constexpr double kIterationError = 1e-11;
constexpr double kRepeatedValue = 1e-9;
/// Two vectors with a cosine above this have converged to one pair.
constexpr double kSameVector = 1 - 1e-9;
/// An imaginary part that shrinks to this share has met the real axis, where its branch splits.
constexpr double kCollapsed = 1e-3;

struct Branch {
  FactoredPair pair;
  /// y^T A_i x for each member.
  ComplexVector moments = {};
  Complex predicted = {};
  bool followed = true;
  bool is_credible = true;
  PencilBatch ahead = {};
  /// In the values of `ahead`, beyond the tolerance.
  double allowed_error = 0;
};

class ProjectedPencil final : public ProjectedProblem {
 public:
  ProjectedPencil(const ProjectedFamily& space, SelectionRule rule, double tolerance)
      : pencil_(space, tolerance), rule_(rule), tolerance_(tolerance) {}

  RitzPairs solve(std::span<const double> values, const RitzPairs& /*previous*/) override {
    pencil_.move_to(values);
    branches_.clear();
    lead_ = -kInfinity;
    RitzPairs pairs;
    const std::vector<Complex> ranked = ranked_spectrum();
    truncated_ = !rule_.near_shift && std::ssize(ranked) > rule_.candidates;
    const Index first = std::min(rule_.candidates, std::ssize(ranked));
    for (Index i = 0; i < first; ++i) add_branch(ranked[i], false, pairs);
    if (!rule_.near_shift) return pairs;

    // Spurious values come near a shift too, and could push the rightmost root off the list. So as
    // many again are looked at, if they would be among the best two that are credible.
    measure_residuals(pencil_.space(), tolerance_, pairs);
    sort_by_merit(pairs);
    std::vector<double> credible;
    for (const RitzPair& pair : pairs) {
      if (pair.residual <= kCredibleResidual) credible.push_back(merit(pair.value));
    }
    for (Index i = first; i < std::min(2 * first, std::ssize(ranked)); ++i) {
      if (credible.size() < 2 || merit(ranked[i]) >= credible[1])
        add_branch(ranked[i], true, pairs);
    }
    sort_by_merit(pairs);
    return pairs;
  }

  RitzPairs refine(std::span<const double> values, std::span<const RitzPair> previous) override {
    pencil_.move_to(values);
    RitzPairs pairs;
    for (const RitzPair& old : previous) {
      FactoredPair pair{old.value, ComplexVector::Zero(pencil_.space().dimension()), {}};
      pair.right.head(old.vector.size()) = old.vector.normalized();
      const auto same = [&](const RitzPair& other) {
        return modulus(other.vector.dot(pair.right)) > kSameVector;
      };
      if (!pencil_.inverse_iteration(old.value, pair) || std::ranges::any_of(pairs, same) ||
          pair.value.imag() < kCollapsed * old.value.imag())
        return {};
      pairs.push_back(ritz_pair(pair));
    }
    sort_by_merit(pairs);
    return pairs;
  }

  std::optional<RitzPair> follow(const PointValues& path, Index point) override {
    pencil_.move_to(path.at(point));
    double assured = -kInfinity;
    for (Branch& branch : branches_) {
      branch.predicted = -divide(pencil_.state_weights().dot(branch.moments),
                                 pencil_.rate_weights().dot(branch.moments));
      if (!is_finite(branch.predicted)) return std::nullopt;
      if (branch.followed)
        assured = std::max(assured, merit(branch.predicted) - prediction_error(branch));
    }

    contenders_.clear();
    for (Branch& branch : branches_) {
      if (!branch.followed || merit(branch.predicted) + prediction_error(branch) < assured)
        continue;
      // If the last candidate can win, so may one that was left out.
      if (truncated_ && &branch == &branches_.back()) return std::nullopt;
      const double behind = std::max(lead_ - merit(branch.pair.value), 0.0);
      if (!advance(branch, path, point, kErrorPerGap * behind)) return std::nullopt;
      contenders_.push_back(&branch);
    }
    const FactoredPair* best = best_contender(path, point);
    if (best == nullptr) return std::nullopt;
    lead_ = merit(best->value);
    return ritz_pair(*best);
  }

  void keep_following(const RitzPairs& kept) override {
    for (Branch& branch : branches_) {
      const auto pair = std::ranges::find(kept, branch.pair.value, &RitzPair::value);
      branch.followed = pair != kept.end();
      branch.is_credible = branch.followed && pair->residual <= kCredibleResidual;
    }
  }

 private:
  [[nodiscard]] double merit(Complex value) const { return rule_.target.merit(value); }

  [[nodiscard]] double prediction_error(const Branch& branch) const {
    // Roots of delay systems meet often, and near such a meeting no prediction is safe.
    if (rule_.near_shift && branch.is_credible) return kInfinity;
    const Complex last = branch.pair.value;
    return kErrorPerMove * modulus(branch.predicted - last) + kErrorPerValue * modulus(last);
  }

  void sort_by_merit(RitzPairs& pairs) const {
    std::ranges::stable_sort(pairs, {}, [&](const RitzPair& pair) { return -merit(pair.value); });
  }

  void add_branch(Complex value, bool only_if_credible, RitzPairs& pairs) {
    Branch branch{{value, start_vector(), start_vector()}};
    if (!factor_anew(branch, value)) branch.pair.value = value;
    if (!branch.pair.right.allFinite()) return;
    RitzPair pair = ritz_pair(branch.pair);
    if (only_if_credible) {
      measure_residuals(pencil_.space(), tolerance_, {&pair, 1});
      if (pair.residual > kCredibleResidual) return;
    }
    pairs.push_back(std::move(pair));
    branches_.push_back(std::move(branch));
  }

  /// In the upper half plane: the best first, or the nearest to the shift.
  std::vector<Complex> ranked_spectrum() {
    std::vector<Complex> values;
    for (const Complex value : pencil_.spectrum()) {
      if (is_finite(value) && value.imag() >= 0) values.push_back(value);
    }
    std::ranges::sort(values, {}, [&](Complex value) {
      return rule_.near_shift ? modulus(value - *rule_.near_shift) : -merit(value);
    });
    return values;
  }

  /// Each differs, so a repeated value gets independent vectors.
  ComplexVector start_vector() {
    const Index size = pencil_.space().dimension();
    entries_drawn_ += size;
    return equidistributed(size, entries_drawn_ - size).normalized().cast<Complex>();
  }

  /// By the kernel, with the factors of an earlier point, and where that is too slow by the host.
  /// A new run of the kernel may leave that much error. Says whether the branch is still itself.
  bool advance(Branch& branch, const PointValues& path, Index point, double allowed_error) {
    if (!branch.ahead.holds(point)) {
      branch.allowed_error = allowed_error;
      branch.ahead.run(pencil_, branch.pair, path, point, allowed_error);
    }
    const bool converged = branch.ahead.take(point, branch.pair)
                               ? branch.pair.value.imag() >= 0
                               : factor_anew(branch, branch.predicted);
    return converged && kept_its_branch(branch);
  }

  /// Iterates in full on those whose error leaves it open. Null if one is lost.
  const FactoredPair* best_contender(const PointValues& path, Index point) {
    while (!contenders_.empty()) {
      const FactoredPair& best = std::ranges::max(contenders_, {}, [&](Branch* one) {
                                   return merit(one->pair.value);
                                 })->pair;
      const auto open = std::ranges::find_if(contenders_, [&](const Branch* one) {
        return merit(best.value) - merit(one->pair.value) < kUsualCondition * one->allowed_error;
      });
      if (open == contenders_.end()) return &best;
      (*open)->ahead.clear();
      if (!advance(**open, path, point, 0)) break;
    }
    return nullptr;
  }

  bool factor_anew(Branch& branch, Complex shift) {
    branch.ahead.clear();
    branch.allowed_error = 0;
    FactoredPair& pair = branch.pair;
    const bool converged = pencil_.inverse_iteration(shift, pair);
    const ProjectedFamily& space = pencil_.space();
    branch.moments.resize(space.family().count());
    for (Index i = 0; i < branch.moments.size(); ++i) {
      const auto left_times = [&](const Vector& x) -> Complex {
        if (!space.family().members[i].op) return pair.left.cwiseProduct(x).sum();
        return pair.left.cwiseProduct(Vector(space.projected(i) * x)).sum();
      };
      branch.moments[i] = left_times(pair.right.real());
      if (pair.is_complex) branch.moments[i] += Complex(0, 1) * left_times(pair.right.imag());
    }
    return converged && pair.value.imag() >= 0;
  }

  /// Whether the value came out much closer to its own prediction than that is to any other.
  [[nodiscard]] bool kept_its_branch(const Branch& branch) const {
    const Complex value = branch.pair.value;
    const double needed = kClearlyNearest * modulus(value - branch.predicted) -
                          kIterationError * modulus(value) - kClearlyNearest * branch.allowed_error;
    if (branch.predicted.imag() != 0 && needed > branch.predicted.imag()) return false;
    return std::ranges::all_of(branches_, [&](const Branch& other) {
      const double distance = modulus(other.predicted - branch.predicted);
      return distance >= needed || distance <= kRepeatedValue * modulus(value);
    });
  }

  [[nodiscard]] RitzPair ritz_pair(const FactoredPair& pair) const {
    return {pair.value, pair.right, pencil_.state_weights() + pair.value * pencil_.rate_weights(),
            pair.mass};
  }

  ReducedPencil pencil_;
  SelectionRule rule_;
  double tolerance_;
  std::vector<Branch> branches_;
  std::vector<Branch*> contenders_;
  /// The merit of the wanted value at the last point that was followed.
  double lead_ = -kInfinity;
  /// Whether the spectrum has more values than there are branches.
  bool truncated_ = false;
  Index entries_drawn_ = 0;
};

}  // namespace

ProjectionFactory pencil_projections(const SelectionRule& rule, double tolerance) {
  return [rule, tolerance](const ProjectedFamily& space) {
    return std::make_unique<ProjectedPencil>(space, rule, tolerance);
  };
}

}  // namespace rightmost::detail
